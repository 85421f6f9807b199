import { usageError } from '../errors.ts'
import { note } from '../output/print.ts'
import { ApiError, hasCode } from './errors.ts'
import { type Answer, type Exchange, exchange, USER_AGENT } from './exchange.ts'
import { recogniseFacility } from './recognise.ts'
import { type RetryOptions, retrying } from './retrying.ts'

export const MAX_PAGE_SIZE = 1000
// Enough for a blip, without keeping a person waiting for a server that is down.
export const READ_RETRIES: RetryOptions = {
  attempts: 3,
  onRetry(error) {
    if (hasCode(error, 'index_building'))
      note(`Waiting for the search index, which is ${error.problem.percent}% built.`)
  },
}
// The facility itself keeps each attempt waiting for most of a minute.
const BUSY_ATTEMPTS = 3

export type Query = Record<string, string | number | boolean | undefined>

export interface RequestOptions extends Exchange {
  query?: Query
  /** A body to send as JSON. */
  json?: unknown
}

export interface Page<T> {
  items: T[]
  next: string | null
}

/** Builds a path whose values each stay one segment: path`/users/${id}`. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  const segments = values.map((value) => {
    // URLs resolve these away, which would turn a request to one thing into a request to its parent.
    if (/^\.{0,2}$/.test(String(value))) throw usageError(`"${value}" is not an id.`)
    return encodeURIComponent(value)
  })
  return String.raw(parts, ...segments)
}

/** One caller of one facility. A `target` is a path, or a URL that the facility gave out. */
export class Api {
  /** The facility's origin. */
  readonly url: string
  readonly #authorization: string | undefined
  #recognised: Promise<void> | undefined

  constructor(url: string, token?: string) {
    this.url = url
    this.#authorization = token ? `Bearer ${token}` : undefined
  }

  /** Throws unless the origin answers as a facility. Every request with a credential calls this first. */
  recognise(): Promise<void> {
    this.#recognised ??= recogniseFacility(this.url).catch((error: unknown) => this.#forget(error))
    return this.#recognised
  }

  /** After a failed connection, something else may be at the address when it answers again. */
  #forget(error: unknown): never {
    this.#recognised = undefined
    throw error
  }

  /** Sends a request, and throws an `ApiError` unless it succeeds. */
  request(method: string, target: string, options: RequestOptions = {}): Promise<Answer> {
    // A facility that is busy has changed nothing. A stream cannot be sent twice, so its caller tries again.
    const isStream = Symbol.asyncIterator in Object(options.body)
    const when = (error: unknown): boolean => !isStream && hasCode(error, 'busy')
    return retrying(() => this.#send(method, target, options), {
      attempts: BUSY_ATTEMPTS,
      when,
      signal: options.signal,
    })
  }

  async #send(method: string, target: string, options: RequestOptions): Promise<Answer> {
    const { query, json, ...rest } = options
    if (this.#authorization || rest.headers?.authorization) await this.recognise()
    const answer = await exchange(method, this.#locate(target, query), {
      ...rest,
      ...(json !== undefined && { body: JSON.stringify(json) }),
      headers: {
        accept: 'application/json, */*;q=0.5',
        'user-agent': USER_AGENT,
        ...(this.#authorization && { authorization: this.#authorization }),
        ...(json !== undefined && { 'content-type': 'application/json' }),
        ...rest.headers,
      },
    }).catch((error: unknown) => this.#forget(error))
    if (answer.status < 300) return answer
    throw new ApiError(answer.status, answer.headers, await answer.text().catch(() => ''))
  }

  /** Like `request`, for an answer in JSON. */
  async json<T>(method: string, target: string, options?: RequestOptions): Promise<T> {
    return (await this.request(method, target, options)).json<T>()
  }

  get<T>(target: string, query?: Query): Promise<T> {
    return this.json('GET', target, { query })
  }

  post<T>(target: string, json?: unknown): Promise<T> {
    return this.json('POST', target, { json })
  }

  put<T>(target: string, json?: unknown): Promise<T> {
    return this.json('PUT', target, { json })
  }

  patch<T>(target: string, json: unknown): Promise<T> {
    return this.json('PATCH', target, { json })
  }

  async delete(target: string): Promise<void> {
    await (await this.request('DELETE', target)).bytes()
  }

  /** The entries of a list, page after page, up to `limit` of them. */
  async *list<T>(target: string, query: Query = {}, limit = Infinity): AsyncGenerator<T> {
    let left = limit
    for await (const { items } of this.pages<Page<T>>(target, query, limit)) {
      yield* items.slice(0, left)
      left -= items.length
    }
  }

  /** The pages of a list, until they hold at least `limit` entries. */
  async *pages<P extends Page<unknown>>(target: string, query: Query, limit = Infinity): AsyncGenerator<P> {
    let next: string | null = this.#locate(target, { limit: Math.min(limit, MAX_PAGE_SIZE), ...query }).href
    for (let left = limit; next && left > 0; ) {
      const url: string = next
      const page = await retrying(() => this.get<P>(url), READ_RETRIES)
      yield page
      left -= page.items.length
      next = page.next
    }
  }

  /** Only the path and query of a URL count, so the credential goes to no other host. */
  #locate(target: string, query: Query = {}): URL {
    const { pathname, search } = new URL(target, this.url)
    const url = Object.assign(new URL(this.url), { pathname, search })
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value))
    }
    return url
  }
}
