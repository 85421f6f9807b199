import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { stripVTControlCharacters } from 'node:util'
import { spawnWrangler } from '../serve/wrangler.ts'

export type Env = Record<string, string | undefined>

interface Invocation {
  cwd: string
  env: Env
  /** Returns the output instead of showing it. Wrangler then asks no questions. */
  capture?: boolean
}

export type Wrangler = (
  args: string[],
  invocation: Invocation,
) => Promise<{ ok: boolean; stdout: string; stderr: string }>

export const runWrangler: Wrangler = async (args, { cwd, env, capture }) => {
  const child = spawnWrangler(args, { cwd, env, stdio: capture ? ['ignore', 'pipe', 'pipe'] : 'inherit' })
  const read = async (stream: typeof child.stdout) =>
    stream ? stripVTControlCharacters(await text(stream)) : ''
  const [stdout, stderr] = await Promise.all([read(child.stdout), read(child.stderr), once(child, 'close')])
  return { ok: child.exitCode === 0, stdout, stderr }
}
