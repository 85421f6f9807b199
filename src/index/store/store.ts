// Writes parts of items into a shard's blocks and words, and says which parts the shard holds.

import type { Field } from '../../formats/field.ts'
import { MAX_FIELDS, storedLength } from '../../formats/fields/index-limits.ts'
import { indexedName, RECORD } from '../../query/places.ts'
import { numberOf } from '../../query/values/kinds.ts'
import { BLOCK_TABLES, type Block, Blocks, type Sql } from './blocks.ts'
import { ColumnDraft, type Heading, kindCode } from './column.ts'
import { PARTS, type Part, partOf, STAMPS } from './parts.ts'
import { WORD_TABLES, Words } from './words.ts'

export const STORE_TABLES = BLOCK_TABLES + WORD_TABLES

/** What the index is to hold for one part of an item. */
export interface Content {
  /** Changes whenever the rest would. */
  readonly stamp: string
  /** A list for each of `SOURCES`. A record has only one. */
  readonly fields: readonly (readonly Field[])[]
  /** The texts whose words find the item. */
  readonly texts: readonly string[]
}

/** Which of an item's sources a field is from. Each source has a range of ordinals to itself. */
export const sourceAt = (ordinal: number): number => Math.floor(ordinal / MAX_FIELDS)

export interface Change {
  /** The item's offset in the shard. */
  readonly item: number
  readonly part: Part
  /** Undefined removes the part. */
  readonly content: Content | undefined
}

/** The parts that a shard holds of some items, by each item's offset. */
export type Holdings = Readonly<
  Record<Part, ReadonlyMap<number, { readonly stamp: string; readonly block: Block }>>
>

/**
 * About how many bytes a field takes in a block of its own, which has its path twice. Beside others it takes
 * fewer.
 */
export const bytesOf = ({ path, written }: Field): number =>
  path.reduce((sum, name) => sum + 2 * storedLength(name), 100 + Buffer.byteLength(written))

export class Store {
  readonly blocks: Blocks
  readonly words: Words

  constructor(sql: Sql) {
    this.blocks = new Blocks(sql)
    this.words = new Words(sql)
  }

  /** What the shard holds of the items whose offsets are from `first` to `last`. */
  holdings(first: number, last: number): Holdings {
    const held = { record: new Map(), metadata: new Map() } satisfies Holdings
    const read = this.blocks.reader(Object.values(STAMPS))
    for (const block of this.blocks.list()) {
      if (block.last < first || block.first > last) continue
      for (const column of read(block)) {
        column.items.forEach((item, at) => {
          if (item < first || item > last) return
          held[partOf(column.heading[0])].set(item, { stamp: column.texts()[column.codes[at] ?? 0], block })
        })
      }
    }
    return held
  }

  /** Writes the changes as one block. Call it in a transaction, with at most one change for each part. */
  write(changes: readonly Change[]): void {
    if (changes.length === 0) return
    const ordered = changes.toSorted((a, b) => a.item - b.item)
    this.#retire(ordered)
    const drafts = new Drafts()
    for (const { item, part, content } of ordered) {
      if (!content) continue
      this.words.add(item, part, content.texts)
      drafts.add(item, part, content)
    }
    this.blocks.add(drafts.all())
  }

  #retire(ordered: readonly Change[]): void {
    const held = this.holdings(ordered[0]?.item ?? 0, ordered.at(-1)?.item ?? 0)
    for (const [block, changes] of Map.groupBy(ordered, ({ item, part }) => held[part].get(item)?.block)) {
      if (!block) continue
      const [record = [], metadata = []] = PARTS.map((part) =>
        changes.filter((change) => change.part === part).map(({ item }) => item),
      )
      this.blocks.retire(block, { record, metadata })
      for (const { item, part } of changes) this.words.remove(item, part)
    }
  }
}

/** Sorts the fields of a new block into columns. */
class Drafts {
  readonly #byHeading = new Map<string, ColumnDraft>()

  add(item: number, part: Part, { stamp, fields }: Content): void {
    this.#draft(STAMPS[part], () => [STAMPS[part], [], 't']).add(item, 0, stamp)
    for (const [source, some] of fields.entries()) {
      for (const [at, field] of some.entries()) this.#addField(item, part, source * MAX_FIELDS + at, field)
    }
  }

  #addField(item: number, part: Part, ordinal: number, { path, written, value }: Field): void {
    const kind = kindCode(value)
    const heading = (): Heading => [
      part === 'record' ? RECORD + path[0] : indexedName(path.at(-1) ?? ''),
      path,
      kind,
    ]
    this.#draft(JSON.stringify([part, path, kind]), heading).add(item, ordinal, written, numberOf(value))
  }

  all(): Iterable<ColumnDraft> {
    return this.#byHeading.values()
  }

  #draft(key: string, heading: () => Heading): ColumnDraft {
    let draft = this.#byHeading.get(key)
    if (!draft) {
      draft = new ColumnDraft(heading())
      this.#byHeading.set(key, draft)
    }
    return draft
  }
}
