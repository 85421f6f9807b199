import pLimit from 'p-limit'
import type { Api } from '../client/api.ts'
import { hasStatus, isOutage } from '../client/errors.ts'
import { CommandError, EXIT, type ExitCode, isSystemError, messageOf } from '../errors.ts'
import { printJson, warn } from '../output/print.ts'
import { printable } from '../output/text.ts'
import type { Channel } from './channel.ts'
import { Progress } from './progress.ts'

export interface BatchOptions {
  readonly json: boolean
  readonly retries: number
  readonly jobs: number
}

interface Task {
  readonly label: string
  readonly size: number
}

interface Result {
  readonly json: object
  readonly line: string
}

/** One run of `put` or `get`. A file that fails is reported, and the others go on. */
export class Batch {
  readonly #api: Api
  readonly #options: BatchOptions
  readonly #results: object[] = []
  readonly #failures: ExitCode[] = []
  #progress: Progress | undefined
  #hopeless = false
  #untried = 0

  constructor(api: Api, options: BatchOptions) {
    this.#api = api
    this.#options = options
  }

  warn(text: string): void {
    this.#print(() => warn(text))
  }

  fail(label: string, error: unknown): void {
    if (!(error instanceof CommandError || isSystemError(error))) throw error
    this.#failures.push(error instanceof CommandError ? error.exitCode : EXIT.failed)
    this.#hopeless ||= isOutage(error) || hasStatus(error, 401)
    this.warn(`${label}: ${error.message}`)
  }

  /** Prints the results, and throws if anything has failed. */
  async run<T extends Task>(
    tasks: T[],
    transfer: (task: T, channel: Channel) => Promise<Result>,
  ): Promise<void> {
    const progress = new Progress(tasks)
    this.#progress = progress
    await pLimit(this.#options.jobs).map(tasks, async (task) => {
      if (this.#hopeless) return void this.#untried++
      try {
        const { json, line } = await transfer(task, this.#channelFor(task, progress))
        if (this.#options.json) this.#results.push(json)
        else this.#print(() => console.log(printable(line)))
      } catch (error) {
        this.fail(task.label, error)
      }
      progress.finish(task)
    })
    progress.clear()
    if (this.#options.json) printJson(this.#results)
    const [exitCode] = this.#failures
    const untried = this.#untried > 0 ? `, and ${this.#untried} not tried` : ''
    if (exitCode) throw new CommandError(`${this.#failures.length} failed${untried}.`, exitCode)
  }

  #channelFor(task: Task, progress: Progress): Channel {
    const onRetry = (error: unknown, delayMs: number): void =>
      this.warn(`${task.label}: trying again in ${Math.ceil(delayMs / 1000)} s. ${messageOf(error)}`)
    return {
      api: this.#api,
      retry: { attempts: this.#options.retries + 1, onRetry },
      onProgress: (bytes) => progress.advance(task, bytes),
      onWarning: (text) => this.warn(text),
    }
  }

  #print(print: () => void): void {
    if (this.#progress) this.#progress.above(print)
    else print()
  }
}
