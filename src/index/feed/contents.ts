// Makes what the index holds of an item from its source, and finds where the two differ.

import { sha256Of } from '../../bytes.ts'
import { READERS_VERSION } from '../../formats/read-document.ts'
import { recordFields } from '../../query/record-fields.ts'
import { accessField } from '../access.ts'
import { PARTS, type Part } from '../store/parts.ts'
import { bytesOf, type Content, type Holdings } from '../store/store.ts'
import type { Metadata } from './metadata.ts'
import type { Source } from './source.ts'

/** Ends the stamp of metadata whose file or document R2 had lost when it was to be read. */
export const LOST = '!'
/** Ends the stamp of metadata of which only the first fields had room. */
export const CUT = '~'

const hashOf = (facts: unknown): string =>
  Buffer.from(sha256Of(JSON.stringify(facts)).slice(0, 18), 'hex').toString('base64url')

export function stampOf(source: Source, part: Part): string {
  const { document, objectKey, ...record } = source
  if (part === 'record') return hashOf(record)
  return hashOf([READERS_VERSION, record.sha256, document?.sha256, document?.contentType, document?.declared])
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

/** Whether all that the shard lacks of the item is what R2 had lost. */
export const wasLost = ({ item, source, parts }: Difference, held: Holdings): boolean =>
  parts.length === 1 && held.metadata.get(item)?.stamp === `${source && stampOf(source, 'metadata')}${LOST}`

export const recordContent = (source: Source): Content => ({
  stamp: stampOf(source, 'record'),
  fields: [[...recordFields(source), accessField(source, source.audiences)]],
  texts: [String(source.name)],
})

/** It may take up about `maxBytes` of the index. */
export function metadataContent(
  source: Source,
  { contents, hasLoss }: Omit<Metadata, 'effort'>,
  maxBytes = Infinity,
): Content {
  let room = maxBytes
  const fits = (bytes: number): boolean => {
    room -= bytes
    return room >= 0
  }
  // A text is counted again for its words.
  const fields = contents.map((one) =>
    one.fields.filter((field) => maxBytes === Infinity || fits(bytesOf(field) + field.written.length)),
  )
  const prose = contents.flatMap((one) => one.prose).filter(({ length }) => fits(length))
  return {
    stamp: stampOf(source, 'metadata') + (hasLoss ? LOST : room < 0 ? CUT : ''),
    fields,
    texts: [...fields.flat().map(({ written }) => written), ...prose],
  }
}
