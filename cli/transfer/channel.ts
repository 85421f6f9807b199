import type { Api } from '../client/api.ts'
import type { RetryOptions } from '../client/retrying.ts'

/** What the transfer of one file needs: the API, how to retry, and where to report. */
export interface Channel {
  readonly api: Api
  readonly retry: RetryOptions
  /** Called with the number of the file's bytes transferred so far. */
  readonly onProgress?: (bytes: number) => void
  readonly onWarning: (text: string) => void
}
