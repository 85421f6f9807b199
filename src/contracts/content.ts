// Media types and file names of the content that users upload and download.

import { create as contentDisposition } from 'content-disposition'
import { isTypeValid, parse } from 'content-type'
import * as z from 'zod'
import { Problem, unreadable } from '../problem.ts'

const MAX_TYPE_CHARS = 255

// The type is sent back in a response header, so it must be a valid header value.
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
  // `curl --data-binary` labels every file as a form, so that type says nothing about the file.
  return essence === 'application/x-www-form-urlencoded' ? undefined : declared
}

export const charsetOf = (contentType: string | undefined): string | undefined =>
  contentType && parse(contentType).parameters.charset

/** Safe for any content type, because the default headers keep a browser from running scripts in it. */
export const contentReply = (bytes: Uint8Array, contentType: string, etag: string): Response =>
  new Response(bytes, {
    headers: { 'Content-Type': contentType, 'Content-Length': String(bytes.length), ETag: `"${etag}"` },
  })

export function attachment(path: string): string {
  const name = path.split(/[/\\]/).at(-1) ?? path
  // The fallback is for clients that ignore `filename*`. They only agree on how to read ASCII.
  const fallback = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/gu, '_')
  return contentDisposition(name, { fallback: fallback.replace(/[/\\]/g, '_') })
}
