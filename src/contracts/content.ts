import { create as contentDisposition } from 'content-disposition'
import { isTypeValid, parse } from 'content-type'
import * as z from 'zod'
import { Problem, unreadable } from '../problem.ts'

// Users' own bytes, and the type that they come with.

const MAX_TYPE_CHARS = 255

// A type goes back out in a header, so it must be fit for one.
const isMediaType = (text: string): boolean =>
  text.length <= MAX_TYPE_CHARS && /^[ -~]+$/.test(text) && isTypeValid(parse(text).type)

export const mediaType = z.string().refine(isMediaType, 'must be a media type, such as image/tiff')

export function declaredType(request: Request): string | undefined {
  const header = request.headers.get('Content-Type')
  if (!header) return undefined
  if (isMediaType(header)) return header
  throw unreadable(
    'bad_content_type',
    'Content-Type must be a media type, such as image/tiff, or be left out.',
  )
}

/** The type of a file that is sent as the body. */
export function fileType(request: Request): string | undefined {
  const declared = declaredType(request)
  const essence = declared && parse(declared).type
  if (essence === 'multipart/form-data') {
    const detail = 'Send the file itself as the body (curl -T), or the wrapping of the form would be stored.'
    throw new Problem(415, 'unsupported_type', detail)
  }
  // curl --data-binary says this of every file.
  return essence === 'application/x-www-form-urlencoded' ? undefined : declared
}

/** The default headers keep a browser from running it, whatever its type. */
export const contentReply = (bytes: Uint8Array, contentType: string, etag: string): Response =>
  new Response(bytes, {
    headers: { 'Content-Type': contentType, 'Content-Length': String(bytes.length), ETag: `"${etag}"` },
  })

export const charsetOf = (contentType: string | undefined): string | undefined =>
  contentType && parse(contentType).parameters.charset

export function attachment(path: string): string {
  const name = path.split(/[/\\]/).at(-1) ?? path
  // Clients that ignore `filename*` do not agree on anything but ASCII.
  const fallback = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/gu, '_')
  return contentDisposition(name, { fallback: fallback.replace(/[/\\]/g, '_') })
}
