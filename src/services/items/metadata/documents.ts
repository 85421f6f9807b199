// Parses a metadata document into what search sees of it, and reads a stored document back.

import { sha256Of } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import type { revisions } from '../../../db/schema/items.ts'
import type { Reading } from '../../../formats/field.ts'
import { readDocument, readStoredDocument } from '../../../formats/read-document.ts'
import { getBytes } from '../../../storage/objects.ts'

type Stored = typeof revisions.$inferSelect

/** A metadata document, with what search sees of it. */
export interface Document {
  readonly bytes: Uint8Array
  readonly sha256: string
  readonly contentType: string
  /** True if the client declared `contentType`, and false if we detected it. */
  readonly declared: boolean
  readonly reading: Reading
}

/** Throws 400 for a document that is not valid in its declared format. */
export async function analyse(
  ctx: Context,
  bytes: Uint8Array,
  declaredType: string | undefined,
): Promise<Document> {
  const reading = await inTurn(ctx, bytes, () => readDocument(bytes, declaredType))
  const contentType = declaredType ?? reading.mediaType
  return { bytes, sha256: sha256Of(bytes), contentType, declared: declaredType !== undefined, reading }
}

export async function analyseStored(ctx: Context, revision: Stored): Promise<Reading> {
  await ctx.memory.hold('work', revision.size)
  const bytes = await bytesOf(ctx, revision)
  return inTurn(ctx, bytes, () => readStoredDocument(bytes, revision))
}

// The memory that V8 needs for a field, not counting its text.
const FIELD_BYTES = 320

/**
 * Waits until there is memory for the reading. Its text is held beside the bytes, at up to two bytes a
 * character.
 */
const inTurn = ({ memory }: Context, bytes: Uint8Array, read: () => Reading): Promise<Reading> =>
  memory.keep(read, ({ fields }) => 3 * bytes.length + FIELD_BYTES * fields.length)

/** A revision has no object if release 0.1.0 stored it in its row, and the sweep has not moved it yet. */
export async function bytesOf(ctx: Context, { objectKey, base64 }: Stored): Promise<Uint8Array> {
  if (objectKey === null) return Buffer.from(base64 ?? '', 'base64')
  return getBytes(ctx.bucket, objectKey)
}
