import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process'
import { join } from 'node:path'

export const ROOT = join(import.meta.dirname, '../..')

/** Together these keep wrangler from calling out. The banner is what checks for updates. */
const OFFLINE = {
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_SEND_METRICS: 'false',
  X_LOCAL_EXPLORER: 'false',
  X_LOCAL_OBSERVABILITY: 'false',
}

export function spawnWrangler(args: string[], { env = process.env, stdio }: SpawnOptions): ChildProcess {
  const bin = join(ROOT, 'node_modules/wrangler/bin/wrangler.js')
  return spawn(process.execPath, [bin, ...args], { cwd: ROOT, env: { ...env, ...OFFLINE }, stdio })
}
