import * as z from 'zod'
import { attachment } from '../../contracts/content.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Item } from '../../db/schema/items.ts'
import { digestHeader } from '../../http/bodies/digests.ts'
import { contentRange, requestedRange } from '../../http/bodies/ranges.ts'
import { isFresh, notModified } from '../../http/conditions.ts'
import { ANY_TYPE, type Wire } from '../../http/wire.ts'
import { getItemBytes } from '../../services/items/bytes/item-bytes.ts'
import { requireBytes } from '../../services/items/items.ts'

export const DOWNLOAD: Wire = {
  status: [200, 206],
  produces: [ANY_TYPE],
  head: 'Get the size and the digest without the bytes',
  headers: z.object({
    Range: z.string().optional().describe('One range of bytes, as in `bytes=1024-`.'),
    'If-Range': z.string().optional().describe('An ETag. If it is not the current one, `Range` is ignored.'),
  }),
  gives: {
    'Repr-Digest': 'The SHA-256 of the whole file (RFC 9530).',
    'Content-Disposition': 'The name of the file.',
    'Content-Range': 'Which bytes these are, if a range was asked for.',
  },
}

/**
 * Sends an item's bytes, or a range of them. Conditions are checked first, so a 304 needs no read from R2.
 */
export async function download({ ctx, request }: Visit, item: Item): Promise<Response> {
  const stored = requireBytes(item)
  const { name, size, sha256, contentType } = stored
  if (isFresh(request, sha256)) return notModified(sha256)
  const range = requestedRange(request, size, sha256)
  const headers = {
    'Content-Type': contentType,
    'Content-Length': String(range?.length ?? size),
    'Content-Disposition': attachment(name),
    'Accept-Ranges': 'bytes',
    'Repr-Digest': digestHeader(sha256),
    ETag: `"${sha256}"`,
    ...(range && { 'Content-Range': contentRange(range, size) }),
  }
  const body = request.method === 'HEAD' ? null : await getItemBytes(ctx, stored, range)
  return new Response(body, { status: range ? 206 : 200, headers })
}
