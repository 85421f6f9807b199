// Reads and writes the headers of tus 1.0, the protocol of resumable uploads:
// https://tus.io/protocols/resumable-upload

import * as z from 'zod'
import { type Digest, verified } from '../../../bytes.ts'
import { itemUrl } from '../../../contracts/items/record.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { bodyChunks, declaredLength } from '../../../http/bodies/body.ts'
import { declaredDigests } from '../../../http/bodies/digests.ts'
import type { Protocol } from '../../../http/resource.ts'
import type { Wire } from '../../../http/wire.ts'
import { Problem, tooLarge, unreadable } from '../../../problem.ts'
import type { Chunk } from '../../../services/items/tus/append.ts'
import { MAX_UPLOAD_BYTES } from '../../../services/items/tus/part-numbers.ts'
import { checksumMismatch, isFinished, type Upload } from '../../../services/items/tus/upload.ts'

const VERSION = '1.0.0'
const CHUNK_TYPE = 'application/offset+octet-stream'
const DIGEST_BYTES = new Map(Object.entries({ sha1: 20, sha256: 32, sha512: 64, md5: 16 }))
const ALGORITHMS = [...DIGEST_BYTES.keys()].join()

export const tus: Protocol = {
  headers: { 'Tus-Resumable': VERSION, 'Cache-Control': 'no-store' },
  options: {
    'Tus-Version': VERSION,
    'Tus-Extension': 'creation,creation-with-upload,expiration,checksum,termination',
    'Tus-Max-Size': String(MAX_UPLOAD_BYTES),
    'Tus-Checksum-Algorithm': ALGORITHMS,
  },
  methodHeader: 'X-HTTP-Method-Override',
}

const versionHeader = z.object({ 'Tus-Resumable': z.literal(VERSION) })
const chunkHeaders = versionHeader.extend({
  'Upload-Checksum': z
    .string()
    .optional()
    .describe(`One of ${ALGORITHMS}, a space, and the body's digest in base64.`),
})
const PROGRESS = {
  'Upload-Offset': 'How many bytes have arrived.',
  'Upload-Expires': 'When the upload is given up, unless it is finished.',
  'Matisse-Item': 'The URL of the item.',
}

export const TUS_WIRE = {
  creation: {
    status: [201],
    accepts: { required: false, content: { [CHUNK_TYPE]: null } },
    headers: chunkHeaders.extend({
      'Upload-Length': z.int().min(0).max(MAX_UPLOAD_BYTES).describe('The size of the whole file.'),
      'Upload-Metadata': z
        .string()
        .optional()
        .describe(
          'Pairs of a key, a space and base64, with commas between: `filename`, `filetype`, `sha256`, `item`, `owner`.',
        ),
    }),
    gives: PROGRESS,
  },
  progress: {
    head: 'Ask where to resume an upload',
    headers: z.object({ 'Tus-Resumable': z.literal(VERSION).optional().describe('Required with HEAD.') }),
    gives: {
      ...PROGRESS,
      'Upload-Length': 'The size of the whole file.',
      'Upload-Metadata': 'As it was sent.',
    },
  },
  chunk: {
    accepts: { required: true, content: { [CHUNK_TYPE]: null } },
    headers: chunkHeaders.extend({
      'Upload-Offset': z.int().min(0).describe('How many bytes have arrived before these.'),
    }),
    gives: PROGRESS,
  },
  termination: { headers: versionHeader },
} satisfies Record<string, Wire>

/** GET is no part of tus, and so needs no version. */
export function requireVersion({ method, headers }: Request): void {
  if (method === 'GET' || headers.get('Tus-Resumable') === VERSION) return
  const detail = `Send the header Tus-Resumable: ${VERSION}.`
  throw new Problem(412, 'tus_version', detail, { headers: { 'Tus-Version': VERSION } })
}

export function byteCount({ headers }: Request, name: 'Upload-Length' | 'Upload-Offset'): number {
  const text = headers.get(name) ?? ''
  if (/^\d+$/.test(text)) return Number(text)
  throw unreadable('bad_tus_header', `Send ${name} as a whole number of bytes.`)
}

export const hasChunk = ({ headers }: Request): boolean =>
  headers.get('Content-Type')?.split(';')[0]?.trim().toLowerCase() === CHUNK_TYPE

export const notAChunk = (): Problem =>
  new Problem(415, 'unsupported_type', `Send the file's bytes with Content-Type: ${CHUNK_TYPE}.`)

export function chunkOf(request: Request, offset: number): Chunk {
  if (!hasChunk(request)) throw notAChunk()
  const checksums = declaredChecksums(request)
  const body = bodyChunks(request, MAX_UPLOAD_BYTES, () => tooLarge('The body', MAX_UPLOAD_BYTES))
  const checked = checksums.length + declaredDigests(request).length > 0
  return { offset, chunks: verified(body, checksums), length: declaredLength(request), checked }
}

function declaredChecksums({ headers }: Request): Digest[] {
  const header = headers.get('Upload-Checksum')
  if (header === null) return []
  const [, name = '', encoded = ''] = /^(\S+) +(\S+)$/.exec(header) ?? []
  const algorithm = name.toLowerCase()
  const value = fromBase64(encoded)
  if (!value || value.length !== DIGEST_BYTES.get(algorithm)) {
    throw unreadable('bad_checksum', `Write Upload-Checksum as one of ${ALGORITHMS}, a space, and base64.`)
  }
  const mismatch = (): Problem =>
    checksumMismatch('The body does not match Upload-Checksum, so none of it was kept. Send it again.')
  return [{ algorithm, value, mismatch }]
}

/** Validates first, because `Buffer` silently skips whatever is not base64. */
export const fromBase64 = (text: string): Uint8Array | undefined =>
  /^[\w+/-]*={0,2}$/.test(text) ? Buffer.from(text, 'base64') : undefined

export const uploadUrl = ({ origin }: Visit, { id }: Upload): string => `${origin}/uploads/${id}`

/** Only for an upload that has been through `settle`. */
export const progressHeaders = (visit: Visit, upload: Upload): Record<string, string> => ({
  'Upload-Offset': String(upload.received),
  'Matisse-Item': itemUrl(visit, upload.itemId),
  ...(!isFinished(upload) && { 'Upload-Expires': new Date(upload.expiresAt).toUTCString() }),
})
