import { type Agent, type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { Reply } from './reply.ts'

/** Where a client sends its requests. */
export interface Site {
  url: string
  agent: Agent
  /** Throws if a reply is not what the site has promised. */
  verify?: (exchange: Exchange) => void
}

export interface Exchange {
  method: string
  path: string
  /** The request's. */
  headers: OutgoingHttpHeaders
  reply: Reply
}

export interface RequestOptions {
  headers?: Record<string, string>
  body?: unknown
}

interface Identity {
  authorization?: string
  token?: string
  address?: string
}

/** One caller. It uses node:http because fetch rewrites paths, adds headers and decompresses bodies. */
export class Client {
  readonly #site: Site
  readonly #identity: Identity

  constructor(site: Site, identity: Identity = {}) {
    this.#site = site
    this.#identity = identity
  }

  get token() {
    return this.#identity.token
  }

  /** The same caller at another loopback address. */
  from(address: string): this {
    return Object.assign(new Client(this.#site, { ...this.#identity, address }), this)
  }

  get(target: string, options?: RequestOptions) {
    return this.request('GET', target, options)
  }

  head(target: string, options?: RequestOptions) {
    return this.request('HEAD', target, options)
  }

  delete(target: string, options?: RequestOptions) {
    return this.request('DELETE', target, options)
  }

  post(target: string, body?: unknown, options?: RequestOptions) {
    return this.request('POST', target, { ...options, body })
  }

  put(target: string, body?: unknown, options?: RequestOptions) {
    return this.request('PUT', target, { ...options, body })
  }

  patch(target: string, body?: unknown, options?: RequestOptions) {
    return this.request('PATCH', target, { ...options, body })
  }

  /** Sends the path as typed. Of a URL it takes only the path and query, so nothing leaves loopback. */
  async request(method: string, target: string, { headers, body }: RequestOptions = {}): Promise<Reply> {
    const { content, type } = await encode(body)
    const { authorization, address } = this.#identity
    const outgoing = request(this.#site.url, {
      method,
      path: target.replace(/^https?:\/\/[^/?]*\/?/, '/'),
      agent: this.#site.agent,
      localAddress: address,
      maxHeaderSize: 128 * 1024,
      headers: {
        ...(authorization && { authorization }),
        ...(type && { 'content-type': type }),
        ...headers,
      },
    })
    if (content && !outgoing.hasHeader('content-length') && !outgoing.hasHeader('transfer-encoding')) {
      // Node would leave the body of a GET or a DELETE unframed.
      if (content instanceof Readable) outgoing.setHeader('transfer-encoding', 'chunked')
      else outgoing.setHeader('content-length', content.byteLength)
    }

    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      outgoing.on('response', resolve).on('error', reject)
      // A stream that fails cuts the connection, as a pulled cable would.
      if (content instanceof Readable) content.on('error', (error) => outgoing.destroy(error)).pipe(outgoing)
      else outgoing.end(content)
    })
    const reply = new Reply(response, await buffer(response))
    if (!outgoing.writableEnded) outgoing.destroy()
    this.#site.verify?.({ method, path: outgoing.path, headers: outgoing.getHeaders(), reply })
    return reply
  }
}

async function encode(body: unknown): Promise<{ content?: Uint8Array | Readable; type?: string | null }> {
  if (body === undefined) return {}
  if (typeof body === 'string') return { content: Buffer.from(body) }
  if (body instanceof Uint8Array) return { content: body }
  if (Symbol.asyncIterator in Object(body)) return { content: Readable.from(body as AsyncIterable<unknown>) }
  const isNative = [FormData, URLSearchParams, Blob, ArrayBuffer].some((kind) => body instanceof kind)
  const encoded = isNative ? new Response(body as FormData) : Response.json(body)
  return { content: await encoded.bytes(), type: encoded.headers.get('content-type') }
}
