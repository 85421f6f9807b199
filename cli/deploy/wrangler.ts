import { once } from 'node:events'
import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { CommandError } from '../errors.ts'
import { spawnWrangler } from '../serve/wrangler.ts'
import type { Config } from './settings.ts'

const CONFIG = 'wrangler.deploy.json'
const SECRETS = 'secrets.json'
const OUTPUT = 'output.ndjson'
// Wrangler's other targets are route patterns and schedules.
const HOST_TARGET = /^(?:https:\/\/)?([\w.-]+)(?: \(custom domain.*)?$/

/** The calls to wrangler that make up a deployment. `folder` is a private copy of the project. */
export class Wrangler {
  readonly #folder: string
  readonly #config: Config

  constructor(folder: string, config: Config) {
    this.#folder = folder
    this.#config = config
  }

  migrate(): Promise<void> {
    return this.#run('migrate the database', ['d1', 'migrations', 'apply', 'DB', '--remote', '--force'])
  }

  build(): Promise<void> {
    return this.#run('build the Worker', ['deploy', '--keep-vars', '--dry-run'])
  }

  /**
   * Makes the stores that are missing, and adds `secrets` to those that are set. Returns the Worker's host
   * names.
   */
  async upload(secrets: Record<string, string>): Promise<string[]> {
    // In a file, since other users can read a command line.
    await writeFile(join(this.#folder, SECRETS), JSON.stringify(secrets), { mode: 0o600 })
    const secretArgs = Object.keys(secrets).length > 0 ? ['--secrets-file', SECRETS] : []
    await this.#run('deploy the Worker', ['deploy', '--keep-vars', ...secretArgs])

    const lines = (await readFile(join(this.#folder, OUTPUT), 'utf8')).split('\n').filter(Boolean)
    const targets = lines.map((line) => JSON.parse(line)).findLast(({ type }) => type === 'deploy')?.targets
    // Wrangler also exits with 0 when the user answers no to one of its questions.
    if (!targets) throw new CommandError('The Worker was not deployed.')
    return targets.flatMap((target: string) => HOST_TARGET.exec(target)?.[1] ?? [])
  }

  async #run(task: string, args: string[]): Promise<void> {
    const cwd = this.#folder
    await writeFile(join(cwd, CONFIG), JSON.stringify(this.#config))
    const env = { ...process.env, WRANGLER_OUTPUT_FILE_PATH: join(cwd, OUTPUT) }
    const wrangler = spawnWrangler([...args, '--config', CONFIG], { cwd, env, stdio: 'inherit' })
    await once(wrangler, 'close')
    if (wrangler.exitCode !== 0)
      throw new CommandError(`Wrangler could not ${task}. Mend that, and deploy again.`)
  }
}
