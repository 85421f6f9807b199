// Checks that a deployment is safe, using cli/deploy/guard.ts. Wrangler runs this script before every build, and
// stops if the script fails.
// It is plain JavaScript because wrangler may run on any version of Node. It loads the `matisse` command only for a
// deployment, so that other builds stay fast.

import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

const { WRANGLER_COMMAND, MATISSE_DEPLOY_GUARD } = process.env

if (['deploy', 'versions upload'].includes(WRANGLER_COMMAND) && MATISSE_DEPLOY_GUARD !== 'off') {
  const matisse = fileURLToPath(new URL('../bin/matisse.js', import.meta.url))
  process.exitCode =
    spawnSync(process.execPath, [matisse, 'deploy', '--guard'], { stdio: 'inherit' }).status ?? 1
}
