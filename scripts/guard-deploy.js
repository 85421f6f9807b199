// Wrangler runs this before every build, and stops if it fails. cli/deploy/guard.ts has the checks.
// Plain JavaScript, because wrangler may run on any Node, and most builds need not load the command.

import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

const { WRANGLER_COMMAND, MATISSE_DEPLOY_GUARD } = process.env

if (['deploy', 'versions upload'].includes(WRANGLER_COMMAND) && MATISSE_DEPLOY_GUARD !== 'off') {
  const matisse = fileURLToPath(new URL('../bin/matisse.js', import.meta.url))
  process.exitCode =
    spawnSync(process.execPath, [matisse, 'deploy', '--guard'], { stdio: 'inherit' }).status ?? 1
}
