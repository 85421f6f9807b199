import { Agent, type ClientRequest, request } from 'node:http'
import { Socket } from 'node:net'
import type { Forwarded } from './headers.ts'

// Cloudflare's limit on the headers of a request or a response.
export const MAX_HEADER_BYTES = 128 * 1024
// workerd skips at most 64 KiB of a body that the Worker left unread, and otherwise hangs up
// without notice. A request with a larger body would poison a shared connection.
const MAX_SHARED_BODY_BYTES = 32 * 1024
// workerd closes an idle connection after 5 s. Closing first avoids a race with the next request.
const IDLE_MS = 2000

/**
 * Ignores failed writes. When workerd answers early and hangs up, an ordinary socket would be destroyed
 * by the next write, with the answer still unread. A real break shows on the reading side.
 */
class UploadSocket extends Socket {
  override _write(chunk: Buffer, encoding: BufferEncoding, done: () => void): void {
    super._write(chunk, encoding, () => done())
  }

  override _writev(chunks: { chunk: Buffer; encoding: BufferEncoding }[], done: () => void): void {
    super._writev?.(chunks, () => done())
  }
}

/** The connections from the front to the Worker's socket. */
export class Upstream {
  readonly #agent = new Agent({ keepAlive: true, timeout: IDLE_MS })
  readonly #worker: { socket: URL }

  constructor(worker: { socket: URL }) {
    this.#worker = worker
  }

  open(method: string | undefined, { url, headers }: Forwarded): ClientRequest {
    const host = this.#worker.socket.hostname
    const port = Number(this.#worker.socket.port)
    const options = { host, port, method, path: url, headers, maxHeaderSize: MAX_HEADER_BYTES }
    const length = headers['transfer-encoding'] ? Infinity : Number(headers['content-length'] ?? 0)
    if (length <= MAX_SHARED_BODY_BYTES) return request({ ...options, agent: this.#agent })

    const createConnection = () => new UploadSocket().setNoDelay().connect(port, host)
    const upload = request({ ...options, createConnection })
    // The Worker may refuse before the first byte of the body arrives.
    upload.flushHeaders()
    return upload
  }

  close(): void {
    this.#agent.destroy()
  }
}
