import { STATUS_CODES } from 'node:http'
import type { Duplex } from 'node:stream'

type Refusal = readonly [status: number, code: string, detail: string]

const REFUSALS: Readonly<Record<string, Refusal>> = {
  HPE_INVALID_URL: [
    400,
    'bad_target',
    'Percent-encode spaces and characters outside ASCII, as curl -G --data-urlencode does.',
  ],
  HPE_HEADER_OVERFLOW: [431, 'too_large', 'The URL and the headers are too long.'],
}

/** Node's own answer to a request line or headers that it cannot parse has no body, and so names no cause. */
export function refuseUnparsed({ code = '' }: NodeJS.ErrnoException, socket: Duplex): void {
  // An error in a body may come after the response has begun, so only errors in the head are answered.
  const inHead =
    /^HPE_(INVALID_(URL|METHOD|CONSTANT|VERSION|HEADER_TOKEN|CONTENT_LENGTH)|HEADER_OVERFLOW)$/.test(code)
  if (inHead && socket.writable) {
    const [status, name, detail] = REFUSALS[code] ?? [
      400,
      'bad_request',
      'This is not valid HTTP. Is there a space in the URL?',
    ]
    const title = STATUS_CODES[status]
    const body = JSON.stringify({ title, status, code: name, detail })
    const headers = `Content-Type: application/problem+json\r\nContent-Length: ${body.length}\r\nConnection: close`
    socket.write(`HTTP/1.1 ${status} ${title}\r\n${headers}\r\n\r\n${body}`)
  }
  socket.destroy()
}
