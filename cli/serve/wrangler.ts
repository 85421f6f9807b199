import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

export const ROOT = join(import.meta.dirname, '../..')

/** Together these keep wrangler from calling out. The banner is what checks for updates. */
export const OFFLINE = {
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_SEND_METRICS: 'false',
  X_LOCAL_EXPLORER: 'false',
  X_LOCAL_OBSERVABILITY: 'false',
}

export function spawnWrangler(
  args: string[],
  { env = process.env, cwd = ROOT, stdio }: SpawnOptions,
): ChildProcess {
  const bin = join(
    dirname(createRequire(import.meta.url).resolve('wrangler/package.json')),
    'bin/wrangler.js',
  )
  // The deploy guard is only for a wrangler that someone runs by hand.
  const settings = { ...OFFLINE, MATISSE_DEPLOY_GUARD: 'off' }
  return spawn(process.execPath, [bin, ...args], { cwd, env: { ...env, ...settings }, stdio })
}
