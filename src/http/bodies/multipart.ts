// A streaming parser for multipart/form-data (RFC 7578). The available libraries either hold each part in
// memory or lose its declared type.

import { parse as parseType } from 'content-type'
import { headerText } from '../../bytes.ts'
import { type Problem, unreadable } from '../../problem.ts'

export interface Part {
  readonly name: string
  readonly filename: string | undefined
  readonly contentType: string | undefined
  /** Must be read to its end before the next part is asked for. */
  readonly chunks: AsyncIterable<Uint8Array>
}

const MAX_HEADER_BYTES = 16 * 1024
const MAX_PARTS = 16

const broken = (fault: string): Problem =>
  unreadable('bad_multipart', `The multipart body ${fault}. Nothing was stored.`)

export const isMultipart = (request: Request): boolean =>
  /^multipart\/form-data\b/i.test(request.headers.get('Content-Type') ?? '')

/** A stream that is read from one delimiter to the next. */
class Scanner {
  readonly #source: AsyncIterator<Uint8Array>
  // Every boundary but the first follows a line end. Starting with one lets the same delimiter match all.
  #held = Buffer.from('\r\n')

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#source = chunks[Symbol.asyncIterator]()
  }

  async *until(delimiter: Buffer): AsyncGenerator<Uint8Array> {
    for (;;) {
      const found = this.#held.indexOf(delimiter)
      const end = found >= 0 ? found : Math.max(0, this.#held.length - delimiter.length + 1)
      const content = this.#held.subarray(0, end)
      this.#held = this.#held.subarray(found >= 0 ? end + delimiter.length : end)
      if (content.length > 0) yield content
      if (found >= 0) return
      await this.#readMore()
    }
  }

  async startsWith(text: string): Promise<boolean> {
    while (this.#held.length < text.length) await this.#readMore()
    return this.#held.toString('latin1', 0, text.length) === text
  }

  /** Reads to the end of the body, because its length and digest are only checked there. */
  async skipRest(): Promise<void> {
    while (!(await this.#source.next()).done);
  }

  async #readMore(): Promise<void> {
    const { value, done } = await this.#source.next()
    if (done) throw broken('ends before its closing boundary')
    this.#held = Buffer.concat([this.#held, value])
  }
}

/** Ends only when the closing boundary and all of the body have arrived. */
export async function* partsOf(request: Request, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Part> {
  const { boundary } = parseType(request.headers.get('Content-Type') ?? '').parameters
  if (!boundary) throw broken('has no boundary in its Content-Type; let your client set that header')
  const delimiter = Buffer.from(`\r\n--${boundary}`, 'latin1')
  const scanner = new Scanner(chunks)
  for await (const _preamble of scanner.until(delimiter));
  for (let count = 1; !(await scanner.startsWith('--')); count++) {
    if (count > MAX_PARTS) throw broken(`has more than ${MAX_PARTS} parts`)
    yield { ...describe(await readHeaders(scanner)), chunks: scanner.until(delimiter) }
  }
  await scanner.skipRest()
}

async function readHeaders(scanner: Scanner): Promise<string> {
  let bytes = Buffer.alloc(0)
  for await (const chunk of scanner.until(Buffer.from('\r\n\r\n'))) {
    if (bytes.length + chunk.length > MAX_HEADER_BYTES) throw broken('has a part whose headers never end')
    bytes = Buffer.concat([bytes, chunk])
  }
  return headerText(bytes)
}

function describe(headers: string): Omit<Part, 'chunks'> {
  // A real boundary ends its line. Any other was found inside a file, which would be stored cut short.
  if (!/^[ \t]*\r\n/.test(headers)) throw broken('has its boundary inside a part')
  const header = (name: string): string | undefined =>
    new RegExp(`\r\n${name}:([^\r\n]*)`, 'i').exec(headers)?.[1]?.trim() || undefined
  if (!/^(binary|8bit|7bit)$/i.test(header('Content-Transfer-Encoding') ?? 'binary')) {
    throw broken('has a part with a Content-Transfer-Encoding; send the bytes as they are')
  }
  const parameters = parametersOf(header('Content-Disposition') ?? '')
  const name = parameters.get('name')
  if (name === undefined) throw broken('has a part without a name')
  const filename = extendedValue(parameters.get('filename*')) ?? parameters.get('filename')
  return { name, filename, contentType: header('Content-Type') }
}

/** Browsers and curl write a quote as %22 and leave backslashes alone; other clients escape both. */
function parametersOf(disposition: string): Map<string, string> {
  const found = disposition.matchAll(/; *([\w*]+)=(?:"((?:\\"|[^"])*)"|([^;]*))/g)
  return new Map(
    found.map(([, name = '', quoted, bare = '']) => [
      name.toLowerCase(),
      quoted?.replace(/\\(["\\])/g, '$1').replaceAll('%22', '"') ?? bare.trim(),
    ]),
  )
}

/** Decodes `filename*` (RFC 8187), which .NET sends. */
function extendedValue(text: string | undefined): string | undefined {
  const encoded = text && /^utf-8'[^']*'(.*)$/i.exec(text)?.[1]
  try {
    return encoded ? decodeURIComponent(encoded) : undefined
  } catch {
    throw broken('has a file name with broken percent-encoding')
  }
}
