import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { CommandError } from '../errors.ts'
import type { Config } from './settings.ts'
import type { Env, Wrangler } from './wrangler.ts'

const CONFIG = 'wrangler.deploy.json'
const SECRETS = 'secrets.json'
const OUTPUT = 'output.ndjson'
const NO_WORKER = /Worker "[^"]+" not found/

/** The calls that a deployment makes to wrangler, in a private copy of the project. */
export class Cloudflare {
  readonly #wrangler: Wrangler
  readonly #folder: string
  readonly #env: Env

  constructor(wrangler: Wrangler, folder: string, env: Env) {
    this.#wrangler = wrangler
    this.#folder = folder
    this.#env = { ...env, WRANGLER_OUTPUT_FILE_PATH: join(folder, OUTPUT) }
  }

  configure(config: Config): Promise<void> {
    return writeFile(join(this.#folder, CONFIG), JSON.stringify(config))
  }

  /** `undefined` if there is no such Worker. Any doubt is an error, since a guess could replace a secret. */
  async secretNames(): Promise<string[] | undefined> {
    const { ok, stdout, stderr } = await this.#run(['secret', 'list', '--format', 'json'], true)
    if (!ok && NO_WORKER.test(stderr)) return undefined
    // Wrangler may print notices around the list.
    const list = ok && /^\[(?:\]|$.*?^\])$/ms.exec(stdout)?.[0]
    if (!list)
      throw new CommandError(`Wrangler cannot list the secrets, so nothing was changed. ${stderr.trim()}`)
    return JSON.parse(list).map(({ name }: { name: string }) => name)
  }

  async migrate(): Promise<void> {
    await this.#must('migrate the database', ['d1', 'migrations', 'apply', 'DB', '--remote', '--force'])
  }

  async build(): Promise<void> {
    await this.#must('build the Worker', ['deploy', '--keep-vars', '--dry-run'])
  }

  /** Makes the stores that are missing, and adds `secrets` to those that are set. Returns the Worker's addresses. */
  async upload(secrets: Record<string, string>): Promise<string[]> {
    // In a file, since other users can read a command line.
    await writeFile(join(this.#folder, SECRETS), JSON.stringify(secrets), { mode: 0o600 })
    const secretArgs = Object.keys(secrets).length > 0 ? ['--secrets-file', SECRETS] : []
    await this.#must('deploy the Worker', ['deploy', '--keep-vars', ...secretArgs])

    const lines = (await readFile(join(this.#folder, OUTPUT), 'utf8')).split('\n').filter(Boolean)
    const targets = lines.map((line) => JSON.parse(line)).findLast(({ type }) => type === 'deploy')?.targets
    // Wrangler also ends well when one of its questions is answered with no.
    if (!targets) throw new CommandError('The Worker was not deployed.')
    return targets
  }

  async #must(task: string, args: string[]): Promise<void> {
    if (!(await this.#run(args)).ok)
      throw new CommandError(`Wrangler could not ${task}. Mend that, and deploy again.`)
  }

  #run(args: string[], capture = false): ReturnType<Wrangler> {
    return this.#wrangler([...args, '--config', CONFIG], { cwd: this.#folder, env: this.#env, capture })
  }
}
