#!/usr/bin/env node
// The files of this folder are plain JavaScript, because they have to run on Node 20.

const NEEDED_NODE = 24

if (Number.parseInt(process.versions.node, 10) >= NEEDED_NODE) {
  const { enableCompileCache } = await import('node:module')
  // Spares each later start the work of compiling the same files again.
  enableCompileCache()
  await import('./strip-types.js')
  const { followLauncher } = await import('./relaunch.js')
  followLauncher()
  await import('../cli/main.ts')
} else {
  const { relaunch } = await import('./relaunch.js')
  relaunch(NEEDED_NODE)
}
