// Readers of request bodies, which an operation declares as its `body`. Each enforces a size limit and
// reserves memory for what it reads.

import type * as z from 'zod'
import { atOnce, chunksOf, limited, readAll, verified } from '../../bytes.ts'
import { type Memory, memoryOf } from '../../memory.ts'
import { Problem, tooLarge, unreadable } from '../../problem.ts'
import { parseFields, validate } from '../validate.ts'
import { declaredDigests } from './digests.ts'

export interface BodyReader<Body> {
  readonly mediaType: string
  readonly schema?: z.ZodType
  readonly read: (request: Request) => Promise<Body>
}

// Far above any real form, and small enough to parse many at once in an isolate's memory.
const MAX_FIELDS_BYTES = 64 * 1024

// About how much larger than its text a form, a roster or a call is once it has been parsed.
const PARSED_FACTOR = 8

export function declaredLength(request: Request): number | undefined {
  const header = request.headers.get('Content-Length')
  return header === null ? undefined : Number(header)
}

/** Refuses a compressed or partial body, which would otherwise be stored as if it were the content. */
function acceptedLength(request: Request, limitBytes: number, overLimit: () => Problem): number | undefined {
  if ((request.headers.get('Content-Encoding') ?? 'identity').toLowerCase() !== 'identity') {
    throw new Problem(415, 'unsupported_encoding', 'Send the body as it is, without Content-Encoding.')
  }
  if (request.headers.has('Content-Range')) {
    throw unreadable('partial_body', 'Send the whole body, without Content-Range.')
  }
  const length = declaredLength(request)
  if (length !== undefined && length > limitBytes) throw overLimit()
  return length
}

/** The body as it streams in, checked against its digest. */
export function bodyChunks(
  request: Request,
  limitBytes: number,
  overLimit: () => Problem,
): AsyncGenerator<Uint8Array> {
  const chunks = chunksOf(request.body, acceptedLength(request, limitBytes, overLimit), memoryOf(request))
  return verified(limited(chunks, limitBytes, overLimit), declaredDigests(request))
}

export function bytes(what: string, limitBytes: number): BodyReader<Uint8Array> {
  const overLimit = (): Problem => tooLarge(what, limitBytes)
  async function receive(request: Request, memory: Memory): Promise<Uint8Array> {
    const length = acceptedLength(request, limitBytes, overLimit)
    if (length === undefined || declaredDigests(request).length > 0) {
      return readAll(memory.holding('body', length ?? limitBytes, bodyChunks(request, limitBytes, overLimit)))
    }
    await memory.hold('body', length)
    return memory.fromClient(atOnce(request, length))
  }
  return {
    mediaType: '*/*',
    async read(request) {
      const memory = memoryOf(request)
      const body = await receive(request, memory)
      await memory.hold('work', PARSED_FACTOR * body.length)
      return body
    },
  }
}

const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: false })

async function readText(request: Request, limitBytes = MAX_FIELDS_BYTES): Promise<string> {
  const body = await bytes('The body', limitBytes).read(request)
  try {
    return UTF8.decode(body)
  } catch {
    throw unreadable('bad_encoding', 'The body is not UTF-8. Save or send it as UTF-8.')
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    // The engine's message may quote the body, and with it a password.
    const place = /line \d+ column \d+/.exec(String(error))
    throw unreadable('bad_json', `The body is not valid JSON${place ? ` at ${place[0]}` : ''}.`)
  }
}

/** Ignores `Content-Type`, since `curl -d` labels JSON as a form. An empty body counts as `{}`. */
export function json<Body>(schema: z.ZodType<Body>, limitBytes?: number): BodyReader<Body> {
  return {
    mediaType: 'application/json',
    schema,
    read: async (request) =>
      validate(schema, parseJson((await readText(request, limitBytes)).trimEnd() || '{}')),
  }
}

export function form<Body>(schema: z.ZodType<Body>): BodyReader<Body> {
  return {
    mediaType: 'application/x-www-form-urlencoded',
    schema,
    read: async (request) => validate(schema, parseFields(await readText(request))),
  }
}

/** Tells JSON from a form by the first character, since `curl -d` labels both as a form. */
export function formOrJson<Body>(schema: z.ZodType<Body>): BodyReader<Body> {
  return {
    ...form(schema),
    async read(request) {
      const body = (await readText(request)).trim()
      return validate(schema, body.startsWith('{') ? parseJson(body) : parseFields(body))
    },
  }
}

/** One value as the whole body, without the line end that `echo` or an editor adds. */
export function plainText<Body>(schema: z.ZodType<Body>): BodyReader<Body> {
  return {
    mediaType: 'text/plain',
    schema,
    read: async (request) => validate(schema, (await readText(request)).trim()),
  }
}

// The runtime closes a connection whose body was left unread, which can fail the client's next request.
const MAX_DRAIN_BYTES = 2 * 1024 * 1024

/** Reads and discards the unread body of a refused request, unless the body is large. */
export async function drain(request: Request): Promise<void> {
  const length = declaredLength(request)
  if (!length || length > MAX_DRAIN_BYTES || !request.body || request.body.locked) return
  // A client that has gone away needs no draining.
  await request.body.pipeTo(new WritableStream()).catch(() => undefined)
}
