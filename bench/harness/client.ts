import { Agent, type IncomingMessage, request } from 'node:http'

type Fields = Readonly<Record<string, string>>

export interface Call {
  readonly path: string
  readonly method?: string
  readonly headers?: Fields
  readonly json?: unknown
  /** A body to send as it is, in place of `json`. */
  readonly body?: string | Uint8Array
}

export type Answer = IncomingMessage & { readonly body: string }

/**
 * Calls a Worker directly on the runtime's socket, over connections that stay open. It skips the front server of
 * `npm start`, whose time would be added to both sides of a comparison and make them look more alike.
 */
export class Client implements Disposable {
  readonly #socket: URL
  readonly #headers: Fields
  #agent = new Agent({ keepAlive: true })

  constructor(socket: URL, headers: Fields = {}) {
    this.#socket = socket
    this.#headers = headers
  }

  /** Throws on a status of 300 or more, so that a refusal is never timed as a success. */
  async send(call: Call): Promise<Answer> {
    const answer = await this.#exchange(call)
    const { statusCode = 0, body } = answer
    if (statusCode >= 300)
      throw new Error(`${call.method ?? 'GET'} ${call.path} answered ${statusCode}: ${body}`)
    return answer
  }

  /**
   * Call this after blocking for long. The runtime closes idle connections, and a blocked process does not notice.
   */
  reconnect(): void {
    this.#agent.destroy()
    this.#agent = new Agent({ keepAlive: true })
  }

  [Symbol.dispose](): void {
    this.#agent.destroy()
  }

  #exchange({ path, method = 'GET', headers, json, body = JSON.stringify(json) }: Call): Promise<Answer> {
    const type = json === undefined ? {} : { 'content-type': 'application/json' }
    return new Promise((resolve, reject) => {
      request({
        host: this.#socket.hostname,
        port: this.#socket.port,
        method,
        path: `http://localhost${path}`,
        agent: this.#agent,
        maxHeaderSize: 128 * 1024,
        headers: { ...this.#headers, ...type, ...headers },
      })
        .on('response', (response) => {
          const chunks: Buffer[] = []
          response
            .on('data', (chunk) => chunks.push(chunk))
            .on('end', () => resolve(Object.assign(response, { body: Buffer.concat(chunks).toString() })))
            .on('error', reject)
        })
        .on('error', reject)
        .end(body)
    })
  }
}
