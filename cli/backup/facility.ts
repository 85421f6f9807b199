import pLimit from 'p-limit'
import type { Api } from '../client/api.ts'
import { type RetryOptions, retrying } from '../client/retrying.ts'
import { messageOf } from '../errors.ts'
import { warn } from '../output/print.ts'
import type { Channel } from '../transfer/channel.ts'
import { Progress } from '../transfer/progress.ts'

const JOBS = 4

const retryOf = (retries: number, tell: (text: string) => void): RetryOptions => ({
  attempts: retries + 1,
  onRetry: (error, delayMs) => tell(`Trying again in ${Math.ceil(delayMs / 1000)} s. ${messageOf(error)}`),
})

/** The facility's API, with retries. Every request of a backup or a restore is safe to repeat. */
export class Facility {
  readonly api: Api
  readonly #retries: number

  constructor(api: Api, retries: number) {
    this.api = api
    this.#retries = retries
  }

  get<T>(target: string): Promise<T> {
    return retrying(() => this.api.get<T>(target), retryOf(this.#retries, warn))
  }

  post<T>(target: string, json?: unknown): Promise<T> {
    return retrying(() => this.api.post<T>(target, json), retryOf(this.#retries, warn))
  }

  /**
   * Moves several files at a time. After a failure, it waits for those under way, and then throws the error.
   */
  async transfer<File extends { size: number }>(
    files: readonly File[],
    move: (file: File, channel: Channel) => Promise<void>,
  ): Promise<void> {
    const progress = new Progress(files)
    const onWarning = (text: string): void => progress.above(() => warn(text))
    const channel = { api: this.api, retry: retryOf(this.#retries, onWarning), onWarning }
    const failures: unknown[] = []
    await pLimit(JOBS).map(files, async (file) => {
      if (failures.length > 0) return
      const onProgress = (bytes: number): void => progress.advance(file, bytes)
      await move(file, { ...channel, onProgress }).catch((error: unknown) => failures.push(error))
      progress.finish(file)
    })
    progress.clear()
    if (failures.length > 0) throw failures[0]
  }
}
