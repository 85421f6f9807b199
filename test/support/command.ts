import { type ChildProcess, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { stripVTControlCharacters } from 'node:util'
import { onTestFinished } from 'vitest'
import { ROOT } from '../../cli/serve/wrangler.ts'
import manifest from '../../package.json' with { type: 'json' }

/** What an npm script runs, or a file of the project, as a child process that cannot outlive the test. */
export class Command {
  stdout = ''
  stderr = ''
  readonly exited: Promise<number | null>
  readonly #child: ChildProcess

  constructor(script: 'start' | 'dev' | `${string}.ts`, args: string[], env: Record<string, string> = {}) {
    const entry = manifest.scripts[script]?.split(' ').slice(1) ?? [script]
    const child = spawn(process.execPath, [...entry, ...args], {
      cwd: ROOT,
      env: { PATH: process.env.PATH, HOME: process.env.HOME, ...env },
      // A process group of its own, so that `kill` reaches workerd too.
      detached: true,
    })
    child.stdout.setEncoding('utf8').on('data', (text) => {
      this.stdout += stripVTControlCharacters(text)
    })
    child.stderr.setEncoding('utf8').on('data', (text) => {
      this.stderr += text
    })
    this.#child = child
    this.exited = once(child, 'close').then(([code]) => code)
    onTestFinished(() => this.kill())
  }

  /** Waits for `pattern` on stdout, and returns its first group. */
  async printed(pattern: RegExp): Promise<string> {
    const { stdout } = this.#child
    while (stdout && !pattern.test(this.stdout)) {
      const more = await Promise.race([once(stdout, 'data'), this.exited.then(() => false)])
      if (!more) throw new Error(`Ended before printing ${pattern}:\n${this.stdout}${this.stderr}`)
    }
    return pattern.exec(this.stdout)?.[1] ?? ''
  }

  /** The names of the living processes in its group. */
  processes(): string[] {
    return listProcesses()
      .filter(({ group, state }) => Number(group) === this.#child.pid && !state.startsWith('Z'))
      .map(({ name }) => name)
  }

  /** Signals the command alone, and returns its exit code. */
  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.#child.kill(signal)
    return this.exited
  }

  /** Ends the command and all that it started, without warning. */
  async kill(): Promise<void> {
    const { pid, exitCode, signalCode } = this.#child
    if (pid && exitCode === null && signalCode === null) process.kill(-pid, 'SIGKILL')
    await this.exited
  }
}

/** A small Linux image has no `ps`, and macOS has no /proc. */
function listProcesses() {
  if (process.platform !== 'linux') {
    const listing = execFileSync('ps', ['-A', '-o', 'pgid=,stat=,comm='], { encoding: 'utf8' })
    return [...listing.matchAll(/(?<group>\d+) +(?<state>\S+) +(?<name>.*)/g)].map(({ groups }) => groups)
  }
  return readdirSync('/proc').flatMap((pid) => {
    try {
      return (
        /\((?<name>.*)\) (?<state>\S) \d+ (?<group>\d+)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'))
          ?.groups ?? []
      )
    } catch {
      // It is no process, or has just ended.
      return []
    }
  })
}
