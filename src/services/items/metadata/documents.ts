// Parses a metadata document into what search needs, and reads a stored document back.

import { sha256Of } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import type { revisions } from '../../../db/schema/items.ts'
import type { Reading } from '../../../formats/field.ts'
import { readDocument } from '../../../formats/read-document.ts'
import { isRefusal } from '../../../problem.ts'
import { type Indexed, indexReading } from '../../../query/postings/postings.ts'
import { getBytes } from '../../../storage/objects.ts'

type Stored = typeof revisions.$inferSelect

/** A metadata document, with what search sees of it. */
export interface Document {
  readonly bytes: Uint8Array
  readonly sha256: string
  readonly contentType: string
  /** True if the client declared `contentType`, and false if we detected it. */
  readonly declared: boolean
  readonly format: Reading['format']
  readonly indexed: Indexed
}

/** Throws 400 for a document that is not valid in its declared format. */
export const analyse = (
  ctx: Context,
  bytes: Uint8Array,
  declaredType: string | undefined,
): Promise<Document> => ctx.memory.keep(() => analyseAtOnce(bytes, declaredType), heldBytesOf)

// The memory that V8 needs for a field or a row of the index, not counting its text.
const ROW_BYTES = 160

/**
 * Estimates a document's memory. A character counts four bytes: it may take two, and it is held both in a row
 * and in the statement that inserts the row.
 */
const heldBytesOf = ({ bytes, indexed: { fields, postings } }: Document): number =>
  postings.reduce(
    (sum, { name, parents, folded }) =>
      sum + ROW_BYTES + 4 * (name.length + parents.length + (folded?.length ?? 0)),
    bytes.length + ROW_BYTES * fields.length,
  )

/** Like `analyse`, but does not wait for memory. For use outside a request. */
export function analyseAtOnce(bytes: Uint8Array, declaredType: string | undefined): Document {
  const reading = readDocument(bytes, declaredType)
  return {
    bytes,
    sha256: sha256Of(bytes),
    contentType: declaredType ?? reading.mediaType,
    declared: declaredType !== undefined,
    format: reading.format,
    indexed: indexReading(reading),
  }
}

/** A revision has no object if release 0.1.0 stored it in its row, and the sweep has not moved it yet. */
export async function bytesOf(ctx: Context, { objectKey, base64 }: Stored): Promise<Uint8Array> {
  if (objectKey === null) return Buffer.from(base64 ?? '', 'base64')
  return getBytes(ctx.bucket, objectKey)
}

/** Undefined if the document is lost or altered. */
export async function intactBytes(
  { bucket }: Context,
  revision: Pick<Stored, 'objectKey' | 'base64' | 'size' | 'sha256'>,
): Promise<Uint8Array | undefined> {
  const { objectKey, base64, size, sha256 } = revision
  const object = objectKey === null ? null : await bucket.get(objectKey)
  if (object && object.size !== size) return object.body.cancel().then(() => undefined)
  const bytes = object ? await object.bytes() : Buffer.from(String(base64 ?? ''), 'base64')
  return bytes.length === size && sha256Of(bytes) === sha256 ? bytes : undefined
}

export async function analyseStored(
  ctx: Context,
  revision: Stored,
): Promise<Pick<Document, 'format' | 'indexed'>> {
  await ctx.memory.hold('work', revision.size)
  return analyseBytes(ctx, await bytesOf(ctx, revision), revision)
}

/**
 * Does not throw if the current readers refuse a stored document: it gets a warning and no fields instead.
 */
export async function analyseBytes(
  ctx: Context,
  bytes: Uint8Array,
  revision: Stored,
): Promise<Pick<Document, 'format' | 'indexed'>> {
  try {
    return await analyse(ctx, bytes, revision.declared ? revision.contentType : undefined)
  } catch (error) {
    if (!isRefusal(error)) throw error
    return { format: revision.format, indexed: { fields: [], postings: [], warnings: [error.message] } }
  }
}
