import { unescape as decodeLeniently } from 'node:querystring'

const MAX_LOGGED_CHARS = 300

/** Writes one JSON object per line. All text that a client can influence passes through `redact`. */
export class Log {
  readonly #redact: (text: string) => string

  constructor(redact: (text: string) => string) {
    this.#redact = redact
  }

  /** The query string is left out: it holds users' searches, and whatever a client put there by mistake. */
  access(entry: { id: string; caller: string | null; request: Request; status: number; ms: number }): void {
    const { id, caller, request, status, ms } = entry
    const path = this.#clean(decodeLeniently(pathOf(request)))
    const agent = this.#clean(request.headers.get('User-Agent') ?? '')
    const line = {
      log: 'access',
      at: timestamp(),
      id,
      caller,
      method: request.method,
      path,
      status,
      ms,
      agent,
    }
    // The local runtime drops log lines that contain certain phrases. Escaping spaces keeps a client from
    // hiding its request by putting such a phrase in its User-Agent.
    console.log(JSON.stringify(line).replaceAll(' ', '\\u0020'))
  }

  error(id: string, error: unknown): void {
    console.error(JSON.stringify({ log: 'error', at: timestamp(), id, stack: this.trace(error) }))
  }

  /** The stack of an error and of its causes. */
  trace(error: unknown): string {
    if (!(error instanceof Error)) return this.#redact(String(error))
    const own = this.#redact(error.stack ?? error.message)
    return error.cause === undefined ? own : `${own}\nCaused by: ${this.trace(error.cause)}`
  }

  #clean(text: string): string {
    return this.#redact(text).slice(0, MAX_LOGGED_CHARS)
  }
}

const timestamp = (): string => new Date(Date.now()).toISOString()

/** The runtime has made the URL canonical, so it needs no second parsing. */
const pathOf = ({ url }: Request): string => /^\w+:\/\/[^/]*([^?#]*)/.exec(url)?.[1] ?? ''
