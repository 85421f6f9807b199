import type { IncomingMessage } from 'node:http'

/** A whole response, with what it cost the Worker up to the moment it was returned. */
export class Reply {
  readonly status: number
  readonly headers = new Headers()
  readonly bytes: Buffer
  /** Sequential D1 round trips. Overlapping calls count once. */
  declare readonly trips: number
  declare readonly rowsRead: number
  declare readonly rowsWritten: number
  /** By one batch. */
  declare readonly mostRowsWritten: number
  /** All calls to D1, KV and R2. */
  declare readonly storageCalls: number
  declare readonly shardCalls: number

  constructor(response: IncomingMessage, bytes: Buffer) {
    this.status = response.statusCode ?? 0
    this.bytes = bytes
    const { 'probe-cost': cost, ...headers } = response.headersDistinct
    for (const [name, values = []] of Object.entries(headers)) {
      for (const value of values) this.headers.append(name, value)
    }
    Object.assign(this, JSON.parse(cost?.[0] ?? '{}'))
  }

  get text() {
    return this.bytes.toString()
  }

  get json() {
    return JSON.parse(this.text)
  }
}
