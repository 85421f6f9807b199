// Makes what the index holds of an item from its source, and finds where the two differ.

import { sha256Of } from '../../bytes.ts'
import type { Context } from '../../context.ts'
import type { Reading } from '../../formats/field.ts'
import { READERS_VERSION } from '../../formats/read-document.ts'
import { recordFields } from '../../query/record-fields.ts'
import { intactBytes } from '../../storage/documents.ts'
import { accessField } from '../access.ts'
import { PARTS, type Part } from '../store/parts.ts'
import { bytesOf, type Content, type Holdings } from '../store/store.ts'
import { findWhereabouts, type Source } from './source.ts'

/** Ends the stamp of a document that R2 had lost when it was to be read. */
export const LOST = '!'
/** Ends the stamp of a document of which only the first fields had room. */
export const CUT = '~'

const hashOf = (facts: unknown): string =>
  Buffer.from(sha256Of(JSON.stringify(facts)).slice(0, 18), 'hex').toString('base64url')

/** Undefined if the item has no such part. */
export function stampOf(source: Source, part: Part): string | undefined {
  const { document, ...record } = source
  if (part === 'record') return hashOf(record)
  return document
    ? hashOf([READERS_VERSION, document.sha256, document.contentType, document.declared])
    : undefined
}

/** An item of which the shard holds something other than it should. */
export interface Difference {
  /** The item's offset in the shard. */
  readonly item: number
  /** Undefined if the item should not be in the index. */
  readonly source: Source | undefined
  readonly parts: readonly Part[]
}

/**
 * Compares the items at these offsets, and keeps their order. `start` is the number of the item at offset 0.
 */
export function differences(
  items: Iterable<number>,
  sources: readonly Source[],
  held: Holdings,
  start: number,
): Difference[] {
  const byItem = new Map(sources.map((source) => [source.seq - start, source]))
  return [...new Set(items)].flatMap((item) => {
    const source = byItem.get(item)
    const parts = PARTS.filter(
      (part) => held[part].get(item)?.stamp.replace(CUT, '') !== (source && stampOf(source, part)),
    )
    return parts.length > 0 ? [{ item, source, parts }] : []
  })
}

/** Whether all that the shard lacks of the item is a document that R2 had lost. */
export const wasLost = ({ item, source, parts }: Difference, held: Holdings): boolean =>
  parts.length === 1 && held.document.get(item)?.stamp === `${source && stampOf(source, 'document')}${LOST}`

/** The bytes of the items' documents, by each item's number. A lost or altered one is left out. */
export async function fetchDocuments(
  { db, bucket }: Pick<Context, 'db' | 'bucket'>,
  sources: readonly Source[],
): Promise<Map<number, Uint8Array>> {
  const inRows = sources.filter(({ document }) => document?.objectKey === null)
  const whereabouts = inRows.length > 0 ? await db.read(findWhereabouts(inRows)) : undefined
  const fetched = new Map<number, Uint8Array>()
  await Promise.all(
    sources.map(async ({ seq, document }) => {
      const bytes =
        document && (await intactBytes(bucket, { ...document, base64: null, ...whereabouts?.get(seq) }))
      if (bytes) fetched.set(seq, bytes)
    }),
  )
  return fetched
}

export const recordContent = (source: Source): Content => ({
  stamp: stampOf(source, 'record') ?? '',
  fields: [[...recordFields(source), accessField(source, source.audiences)]],
  texts: [String(source.name)],
})

/** `reading` is undefined if the document is lost. It may take up about `maxBytes` of the index. */
export function documentContent(
  source: Source,
  reading: Pick<Reading, 'fields' | 'prose'> | undefined,
  maxBytes = Infinity,
): Content {
  const stamp = stampOf(source, 'document') ?? ''
  if (!reading) return { stamp: stamp + LOST, fields: [], texts: [] }
  let room = maxBytes
  const fits = (bytes: number): boolean => {
    room -= bytes
    return room >= 0
  }
  // A text is counted again for its words.
  const fields = reading.fields.filter(
    (field) => maxBytes === Infinity || fits(bytesOf(field) + field.written.length),
  )
  const prose = reading.prose.filter(({ length }) => fits(length))
  return {
    stamp: room < 0 ? stamp + CUT : stamp,
    fields: [fields],
    texts: [...fields.map(({ written }) => written), ...prose],
  }
}
