import type { Api } from '../client/api.ts'
import type { RetryOptions } from '../client/retrying.ts'

/** The way to the facility, for the transfer of one file. */
export interface Channel {
  readonly api: Api
  readonly retry: RetryOptions
  /** Told how many of the file's bytes are across. */
  readonly onProgress?: (bytes: number) => void
  readonly onWarning: (text: string) => void
}
