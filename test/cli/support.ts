import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { scratchFolder } from '../support/deployment.ts'

export const BIN = join(import.meta.dirname, '../..', manifest.bin.matisse)

export interface RunOptions {
  env?: Record<string, string | undefined>
  cwd?: string
  /** Standard input. */
  input?: string | Uint8Array
}

/** Starts the package's `matisse`, with a home of its own. It cannot outlive the test. */
export function startMatisse(args: string[], { env, cwd, input }: RunOptions = {}) {
  const home = scratchFolder()
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd: cwd ?? home,
    env: { PATH: process.env.PATH, HOME: home, ...env },
  })
  const chunks: Buffer[] = []
  const run = {
    child,
    code: null as number | null,
    stderr: '',
    get bytes() {
      return Buffer.concat(chunks)
    },
    get stdout() {
      return this.bytes.toString()
    },
    get json() {
      return JSON.parse(this.stdout)
    },
    /** Signals the command, and waits for its end. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal)
      await run.exited
    },
    exited: once(child, 'close').then(([code]) => {
      run.code = code
    }),
  }
  child.stdout.on('data', (chunk) => chunks.push(chunk))
  child.stderr.setEncoding('utf8').on('data', (text) => {
    run.stderr += text
  })
  // A command that fails early leaves its input unread.
  child.stdin.on('error', () => {}).end(input)
  onTestFinished(() => run.stop('SIGKILL'))
  return run
}

/** Runs `matisse` to its end. The result has `code`, `stdout`, `stderr`, `bytes` and `json`. */
export async function runMatisse(args: string[], options?: RunOptions) {
  const run = startMatisse(args, options)
  await run.exited
  return run
}

/** The command as one caller of a facility: `await matisseAs(facility, ada).ok(['search', 'gold'])`. */
export function matisseAs(facility: { url: string }, caller: { token?: string } = {}) {
  const signedIn = (options: RunOptions = {}) => ({
    ...options,
    env: { MATISSE_URL: facility.url, MATISSE_TOKEN: caller.token, ...options.env },
  })
  return {
    start: (args: string[], options?: RunOptions) => startMatisse(args, signedIn(options)),
    run: (args: string[], options?: RunOptions) => runMatisse(args, signedIn(options)),
    /** Like `run`, but throws unless the command succeeds. */
    async ok(args: string[], options?: RunOptions) {
      const run = await runMatisse(args, signedIn(options))
      if (run.code !== 0) throw new Error(`matisse ${args.join(' ')} ended with ${run.code}: ${run.stderr}`)
      return run
    },
  }
}
