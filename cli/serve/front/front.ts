// A small proxy that serves the public port. Miniflare's own port is made for development: it believes a
// client's CF-* and MF-* headers, has debugging routes, recompresses responses and never answers `Expect:
// 100-continue`.

import { once } from 'node:events'
import {
  type ClientRequest,
  createServer,
  type IncomingMessage,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http'
import { type AddressInfo, isIPv6 } from 'node:net'
import { CommandError, messageOf } from '../../errors.ts'
import type { Flags } from '../flags.ts'
import { forwarded, responseHeaders } from './headers.ts'
import { refuseUnparsed } from './unparsed.ts'
import { MAX_HEADER_BYTES, Upstream } from './upstream.ts'

// An upload may take hours, so only slow headers and silence end a request.
const HEADERS_MS = 60_000
const SILENCE_MS = 300_000
// Longer than the minute for which common proxies keep an idle connection.
const KEEP_ALIVE_MS = 75_000
// How long a client may go on sending a body that has been refused.
const LINGER_MS = 30_000
// How long running requests get to finish when the server stops.
const GRACE_MS = 5000

export interface Front {
  url: string
  close(): Promise<void>
}

export async function startFront(
  worker: { socket: URL },
  { host, port, trustProxy }: Flags,
  publicUrl?: string,
): Promise<Front> {
  const upstream = new Upstream(worker)
  const server = createServer({
    requestTimeout: 0,
    headersTimeout: HEADERS_MS,
    keepAliveTimeout: KEEP_ALIVE_MS,
    maxHeaderSize: MAX_HEADER_BYTES,
  }).setTimeout(SILENCE_MS)

  server.on('clientError', refuseUnparsed)
  server.on('request', (request, response) => {
    const target = forwarded(request, trustProxy, publicUrl)
    if (target) relay(request, response, upstream.open(request.method, target))
    else refuse(response, 400, 'bad_target', 'Send a valid Host header and a path that starts with a slash.')
  })

  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new CommandError(
      error.code === 'EADDRINUSE'
        ? `Port ${port} is in use. Choose another with --port.`
        : `Cannot listen on ${host}, port ${port}: ${messageOf(error)}`,
    )
  })

  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close() {
      const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS)
      await once(server.close(), 'close')
      clearTimeout(deadline)
      upstream.close()
    },
  }
}

function relay(request: IncomingMessage, response: ServerResponse, outgoing: ClientRequest): void {
  // Unlike `end`, `destroy` does not send the final chunk, so an interrupted upload never looks finished.
  // After a complete exchange it does nothing.
  response.on('close', () => outgoing.destroy())
  request.pipe(outgoing)

  outgoing.on('error', () => {
    if (response.headersSent || response.destroyed) return
    discard(request)
    refuse(response, 502, 'runtime_unavailable', 'The Worker did not answer. Try again.')
  })

  outgoing.on('response', (answer) => {
    response.writeHead(answer.statusCode ?? 502, responseHeaders(answer))
    answer.pipe(response, { end: false })
    answer.on('error', () => response.destroy())
    answer.on('end', () => {
      if (request.readableEnded) return response.end()
      outgoing.destroy()
      discard(request)
      // Ending the response may close the connection, and a client that is still sending would then get a
      // reset instead of the answer. If the answer has a declared length, the client can read all of it
      // before the response is ended, so that can wait.
      if (answer.headers['content-length'] === undefined) return response.end()
      response.flushHeaders()
      return request.once('end', () => response.end())
    })
  })
}

/** Drops the rest of a body, which leaves the connection fit for another request. */
function discard(request: IncomingMessage): void {
  request.unpipe().resume()
  setTimeout(() => request.complete || request.destroy(), LINGER_MS).unref()
}

function refuse(response: ServerResponse, status: number, code: string, detail: string): void {
  response.writeHead(status, { 'content-type': 'application/problem+json' })
  response.end(JSON.stringify({ title: STATUS_CODES[status], status, code, detail }))
}
