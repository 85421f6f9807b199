import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { type IncomingHttpHeaders, type IncomingMessage, request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

type Fields = Readonly<Record<string, string>>

interface Answer {
  readonly headers: IncomingHttpHeaders
  readonly size: number
}

/** A client that sends bytes to a server on loopback, and fetches them from it. */
export class Peer {
  readonly #url: string
  readonly #headers: Fields

  constructor(url: string, headers: Fields = {}) {
    this.#url = url
    this.#headers = headers
  }

  /** Counts the answer's bytes and drops them. Throws on a refusal, so that it is never timed as a success. */
  async send(method: string, target: string, headers: Fields = {}, body?: Uint8Array): Promise<Answer> {
    // The Worker's socket takes absolute URLs, as a proxy does.
    const path = new URL(target, this.#url).href
    const outgoing = request(this.#url, {
      method,
      path,
      agent: false,
      headers: { ...this.#headers, ...headers },
    })
    const [response] = (await once(outgoing.end(body), 'response')) as [IncomingMessage]
    let size = 0
    for await (const chunk of response) size += chunk.length
    const { statusCode = 0 } = response
    if (statusCode >= 300) throw new Error(`${method} ${target} answered ${statusCode}.`)
    return { headers: response.headers, size }
  }

  /** Uploads `chunk`, `count` times over, as one file. */
  async tus(chunk: Uint8Array, count: number): Promise<void> {
    const version = { 'tus-resumable': '1.0.0' }
    const length = String(chunk.length * count)
    const { headers } = await this.send('POST', '/uploads', { ...version, 'upload-length': length })
    const typed = { ...version, 'content-type': 'application/offset+octet-stream' }
    for (let offset = '0'; offset !== length; ) {
      const answer = await this.send(
        'PATCH',
        headers.location ?? '',
        { ...typed, 'upload-offset': offset },
        chunk,
      )
      offset = String(answer.headers['upload-offset'])
    }
  }
}

/** Starts @tus/server. Like the Worker, it runs in a process of its own. */
export async function tusOnDisk(): Promise<Peer & Disposable> {
  const folder = mkdtempSync(join(tmpdir(), 'matisse-tus-'))
  const child = fork(join(import.meta.dirname, 'tus-on-disk.js'), [folder])
  const [port] = await Promise.race([once(child, 'message'), once(child, 'exit').then(() => [])])
  function dispose(): void {
    child.kill()
    rmSync(folder, { recursive: true, force: true })
  }
  if (port) return Object.assign(new Peer(`http://127.0.0.1:${port}`), { [Symbol.dispose]: dispose })
  dispose()
  throw new Error('@tus/server did not start. Run `npm ci` in bench/.')
}
