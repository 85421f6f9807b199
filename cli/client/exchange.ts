// One HTTP request and its response, with nothing specific to Matisse. `Api` builds on this.

import http, { type IncomingHttpHeaders, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http'
import https from 'node:https'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { CommandError } from '../errors.ts'
import { ConnectionError } from './errors.ts'

// A transfer may take any time, as long as bytes keep moving.
const IDLE_MS = 180_000

type Body = string | Uint8Array | AsyncIterable<Uint8Array | string>

export interface Exchange {
  headers?: OutgoingHttpHeaders
  /** A stream goes out chunked, unless the headers give its length. */
  body?: Body
  signal?: AbortSignal
  /** How long the connection may be silent before it counts as lost. */
  idleMs?: number
}

/** A response whose body is still to come. Read it once, or discard it. */
export class Answer {
  readonly status: number
  readonly headers: IncomingHttpHeaders
  readonly #message: IncomingMessage
  readonly #origin: string

  constructor(message: IncomingMessage, origin: string) {
    this.status = message.statusCode ?? 0
    this.headers = message.headers
    this.#message = message
    this.#origin = origin
  }

  /** Throws a `ConnectionError` if the body is cut short. */
  async *chunks(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of this.#message) yield chunk
    } catch (error) {
      throw new ConnectionError(this.#origin, error as Error)
    }
  }

  bytes(): Promise<Buffer> {
    return buffer(this.chunks())
  }

  async text(): Promise<string> {
    return (await this.bytes()).toString()
  }

  /** An empty body gives `undefined`. */
  async json<T>(): Promise<T> {
    const text = await this.text()
    try {
      return text ? JSON.parse(text) : (undefined as T)
    } catch {
      throw new CommandError(`${this.#origin} did not answer in JSON. Is it the address of a Matisse?`)
    }
  }

  discard(): void {
    this.#message.resume()
  }
}

/**
 * One request, following no redirect. It uses node:http because fetch gives up when the response has not
 * begun after five minutes, and decompresses what it receives.
 */
export function exchange(method: string, url: URL, options: Exchange): Promise<Answer> {
  const { headers, body, signal, idleMs = IDLE_MS } = options
  return new Promise((resolve, reject) => {
    const transport = url.protocol === 'https:' ? https : http
    const request = transport.request(url, { method, headers, signal, timeout: idleMs })
    request.on('timeout', () => request.destroy(new Error(`no answer for ${idleMs / 1000} seconds`)))
    request.on('error', (error) => reject(signal?.aborted ? error : new ConnectionError(url.origin, error)))
    request.on('response', (message) => {
      // The server may refuse before it has the whole body. The rest is then not worth sending.
      message.on('end', () => request.writableEnded || request.destroy())
      resolve(new Answer(message, url.origin))
    })
    if (body === undefined || typeof body === 'string' || body instanceof Uint8Array) {
      request.end(body)
      return
    }

    const source = body instanceof Readable ? body : Readable.from(body, { objectMode: false })
    // A file that cannot be read is no fault of the connection, so its error is passed on as it is.
    source.on('error', (error) => {
      reject(error)
      request.destroy()
    })
    request.on('close', () => source.destroy())
    source.pipe(request)
  })
}

export const USER_AGENT = 'matisse-cli'
