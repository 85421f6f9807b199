// Lays out the columns of a block as pages. The hash of a column's name decides its page, so one read finds
// all that a block has under a name. Rare keys share pages, because the platform bills for each row written.

import { crc32 } from 'node:zlib'
import { decodeText, encodeText, joinBytes } from './bytes.ts'
import { ColumnDraft, type Heading, type StoredColumn } from './column.ts'
import { isField, KEYS, STAMPS } from './parts.ts'

export const MAX_PAGES = 1024
const COLUMN_WEIGHT = 400
const ENTRY_WEIGHT = 4
const NAME_BITS = 2 ** 14

/** A name's hash picks a bit in a block's list of names, and a page. */
export const hashOf = (name: string): number => crc32(name)

export const pageOf = (hash: number, pageCount: number): number => Math.floor(hash / NAME_BITS) % pageCount

/** False only if the block has no column of that name. It saves looking for each of a term's many keys. */
export const mayHave = (names: Uint8Array, hash: number): boolean =>
  (((names[(hash % NAME_BITS) >> 3] ?? 0) >> (hash % 8)) & 1) === 1

/** The value of an entry in the column `KEYS`, as JSON: paths and kinds that the same items have. */
export type KeyGroup = [path: readonly string[], kind: string][]

export interface Layout {
  /** The lowest and the highest offset of its items. */
  readonly first: number
  readonly last: number
  /** How many parts of items it is written with. */
  readonly parts: number
  /** Grows with the memory that it takes to merge the block, which is about four times this many bytes. */
  readonly weight: number
  readonly names: Uint8Array
  readonly pageCount: number
  /** Only the pages that have a column, in their order. */
  readonly pages: readonly (readonly [page: number, bytes: Uint8Array])[]
}

/** Encodes each draft as it comes, so that the caller may make them one at a time. */
export function layOut(drafts: Iterable<ColumnDraft>): Layout {
  const columns: StoredColumn[] = []
  const keyGroups = new Map<string, KeyGroup>()
  let members: number[] = []
  for (const draft of drafts) {
    const [name, path, kind] = draft.heading
    if (draft.items.length === 0) continue
    columns.push(draft.finish())
    if (Object.values(STAMPS).includes(name)) members = members.concat(draft.items)
    if (!isField(name)) continue
    const items = draft.items.filter((item, at) => item !== draft.items[at - 1]).join()
    const group = keyGroups.get(items) ?? []
    group.push([path, kind])
    keyGroups.set(items, group)
  }
  if (keyGroups.size > 0) columns.push(keysColumn(keyGroups))

  const bytes = columns.reduce((sum, column) => sum + column.bytes.length, 0)
  const pageCount = pageCountFor(bytes, members.length)
  const names = new Uint8Array(NAME_BITS / 8)
  const byPage = Map.groupBy(columns, ({ heading: [name] }) => {
    const hash = hashOf(name)
    const at = (hash % NAME_BITS) >> 3
    names[at] = (names[at] ?? 0) | (1 << (hash % 8))
    return pageOf(hash, pageCount)
  })
  members.sort((a, b) => a - b)
  return {
    first: members[0] ?? 0,
    last: members.at(-1) ?? 0,
    parts: members.length,
    weight: columns.reduce((sum, { entries }) => sum + COLUMN_WEIGHT + ENTRY_WEIGHT * entries, bytes),
    names,
    pageCount,
    pages: [...byPage].sort(([a], [b]) => a - b).map(([page, some]) => [page, encodePage(some)]),
  }
}

/**
 * Many pages make a search read less, but each costs a row whenever the block is written. Small blocks are
 * written again and again, so they get few, and no block gets more than one for every 24 parts unless its
 * pages are huge.
 */
function pageCountFor(bytes: number, parts: number): number {
  const usual = bytes / 200_000
  return Math.min(MAX_PAGES, Math.ceil(Math.max(usual, Math.min(usual ** 2, parts / 24))))
}

function keysColumn(groups: ReadonlyMap<string, KeyGroup>): StoredColumn {
  const draft = new ColumnDraft([KEYS, [], 't'])
  for (const [items, group] of groups) {
    const text = JSON.stringify(group)
    for (const item of items.split(',')) draft.add(Number(item), 0, text)
  }
  return draft.finish()
}

type Listed = [...Heading, entries: number, count: number, length: number]

/** A page is a line of JSON that lists its columns, and then their bytes. */
function encodePage(columns: readonly StoredColumn[]): Uint8Array {
  const list = columns.map(
    ({ heading, entries, count, bytes }): Listed => [...heading, entries, count, bytes.length],
  )
  return joinBytes([encodeText(`${JSON.stringify(list)}\n`), ...columns.map(({ bytes }) => bytes)])
}

export function decodePage(page: Uint8Array): StoredColumn[] {
  let end = page.indexOf(0x0a) + 1
  const list: Listed[] = JSON.parse(decodeText(page.subarray(0, end)))
  return list.map(([name, path, kind, entries, count, length]) => {
    end += length
    return { heading: [name, path, kind], entries, count, bytes: page.subarray(end - length, end) }
  })
}
