// The blocks of one shard in its SQLite database. A block holds the columns of some items, and never changes
// once it is written. When a part of an item is replaced, its old block only notes that the part is dead.

import { crc32 } from 'node:zlib'
import { joinBytes } from './bytes.ts'
import { Column, type ColumnDraft, type Few, type StoredColumn } from './column.ts'
import { decodePage, hashOf, type Layout, layOut, MAX_PAGES, mayHave, pageOf } from './pages.ts'
import { type Part, partOf } from './parts.ts'

/** As much of a Durable Object's SQL as the index uses. */
export interface Sql {
  exec<Row extends Record<string, SqlStorageValue>>(query: string, ...values: unknown[]): Iterable<Row>
}

export const BLOCK_TABLES = `
  create table blocks (id integer primary key, first, last, parts, weight, pageCount, checksum, names, dead, spoiledAt);
  create table pages (id integer primary key, bytes);`

export interface Block extends Omit<Layout, 'pages'> {
  readonly id: number
  readonly checksum: number
  readonly dead: Readonly<Record<Part, ReadonlySet<number>>>
  /** When the first of its parts died. */
  readonly spoiledAt: number | null
}

type BlockRow = Omit<Block, 'names' | 'dead'> & { names: ArrayBuffer; dead: string }

// A row holds at most 2 MB, so a larger page takes several.
const ROW_BYTES = 1_000_000
const ROWS_PER_PAGE = 256

const rowId = (block: number, page: number): number => (block * MAX_PAGES + page) * ROWS_PER_PAGE

export const livePartsOf = ({ parts, dead }: Block): number => parts - dead.record.size - dead.metadata.size

/** Nothing is kept between calls, so a shard's memory does not grow with its size. */
export class Blocks {
  readonly #sql: Sql

  constructor(sql: Sql) {
    this.#sql = sql
  }

  /** The block with the newest item comes first. */
  list(): Block[] {
    return Array.from(this.#sql.exec<BlockRow>('select * from blocks order by last desc'), (row) => {
      const { record = [], metadata = [] }: Partial<Record<Part, number[]>> = JSON.parse(row.dead)
      const dead = { record: new Set(record), metadata: new Set(metadata) }
      return { ...row, names: new Uint8Array(row.names), dead }
    })
  }

  /** Gives a function that reads the columns with these names from any block. */
  reader(names: readonly string[], few?: Few): (block: Block) => Column[] {
    const wanted = new Set(names)
    const hashes = [...wanted].map(hashOf)
    return (block) => {
      const present = hashes.filter((hash) => mayHave(block.names, hash))
      return [...new Set(present.map((hash) => pageOf(hash, block.pageCount)))]
        .flatMap((page) => [...this.#pages(block, page, page + 1)].flatMap(decodePage))
        .filter(({ heading: [name] }) => wanted.has(name))
        .map((stored) => new Column(stored, block.dead[partOf(stored.heading[0])], few))
    }
  }

  storedColumns(block: Block): StoredColumn[] {
    return [...this.#pages(block, 0, MAX_PAGES)].flatMap(decodePage)
  }

  isIntact(block: Block): boolean {
    return checksumOf(this.#pages(block, 0, MAX_PAGES)) === block.checksum
  }

  add(drafts: Iterable<ColumnDraft>): void {
    const { first, last, parts, weight, names, pageCount, pages } = layOut(drafts)
    if (parts === 0) return
    const contents = pages.map(([, bytes]) => bytes)
    const [block] = this.#sql.exec<{ id: number }>(
      `insert into blocks values (null, ?, ?, ?, ?, ?, ?, ?, '{}', null) returning id`,
      ...[first, last, parts, weight, pageCount, checksumOf(contents), names],
    )
    for (const [page, content] of pages) {
      for (let row = 0; row * ROW_BYTES < content.length; row++) {
        const piece = content.subarray(row * ROW_BYTES, (row + 1) * ROW_BYTES)
        this.#sql.exec('insert into pages values (?, ?)', rowId(block?.id ?? 0, page) + row, piece)
      }
    }
  }

  /** Notes that these parts of items are no longer in the block. */
  retire(block: Block, items: Readonly<Record<Part, readonly number[]>>): void {
    const record = [...block.dead.record, ...items.record]
    const metadata = [...block.dead.metadata, ...items.metadata]
    if (record.length + metadata.length === block.parts) return void this.remove(block)
    const dead = JSON.stringify({ record, metadata })
    const spoiledAt = block.spoiledAt ?? Date.now()
    this.#sql.exec('update blocks set dead = ?, spoiledAt = ? where id = ?', dead, spoiledAt, block.id)
  }

  remove({ id }: Block): void {
    this.#sql.exec('delete from pages where id >= ? and id < ?', rowId(id, 0), rowId(id + 1, 0))
    this.#sql.exec('delete from blocks where id = ?', id)
  }

  #pages({ id }: Block, from: number, until: number): Iterable<Uint8Array> {
    const query = 'select id, bytes from pages where id >= ? and id < ?'
    const rows = this.#sql.exec<{ id: number; bytes: ArrayBuffer }>(query, rowId(id, from), rowId(id, until))
    return Map.groupBy(rows, (row) => Math.floor(row.id / ROWS_PER_PAGE))
      .values()
      .map((pieces) => joinBytes(pieces.map(({ bytes }) => new Uint8Array(bytes))))
  }
}

function checksumOf(pages: Iterable<Uint8Array>): number {
  let checksum = 0
  for (const page of pages) checksum = crc32(page, checksum)
  return checksum
}
