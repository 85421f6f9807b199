// Brings a shard up to date, one slice at a time. A slice comes from the change feed or, while the shard is
// being built, from a scan of all its items. Either way the items are read as they are now and compared with
// what the shard holds, so applying a slice twice changes nothing.

import type { Context } from '../../context.ts'
import { SHARD_ITEMS } from '../../db/schema/search.ts'
import type { Reading } from '../../formats/field.ts'
import { readStoredDocument } from '../../formats/read-document.ts'
import { packOnce } from '../store/packing.ts'
import type { Part } from '../store/parts.ts'
import { bytesOf, type Change, type Content, Store } from '../store/store.ts'
import {
  type Difference,
  differences,
  documentContent,
  fetchDocuments,
  LOST,
  recordContent,
  wasLost,
} from './contents.ts'
import {
  type Cursor,
  findChanged,
  findEntries,
  findEntry,
  findInOrder,
  findLastItem,
  findNumbered,
} from './source.ts'
import { firstState, loadState, type State, saveState } from './state.ts'

// Reading a slice's documents holds up everything else in the isolate, for up to half a second.
const SLICE_ITEMS = 200
const SLICE_BYTES = 512 * 1024
// Fields are written as a block once there are this many bytes of them.
const MAX_WRITTEN_BYTES = 2 * 1024 * 1024
// Measured: fields take about this many times the memory of their document.
const MEMORY_PER_BYTE = 20

// A Durable Object holds 10 GB. Once a shard has this much, a document gets so little room that all of the
// shard's items could be written again and still fit.
const CROWDED_SHARD_BYTES = 4_000_000_000
const CROWDED_DOCUMENT_BYTES = 100_000

export const isCrowded = (sql: SqlStorage): boolean => sql.databaseSize > CROWDED_SHARD_BYTES

export interface Fed {
  /** How many items were written or removed. */
  readonly written: number
  readonly more: boolean
}

type Storage = Pick<DurableObjectStorage, 'sql' | 'transactionSync'>

/** Lives for one slice. Only one may work on a shard at a time. */
export class Feeder {
  readonly #ctx: Pick<Context, 'db' | 'bucket' | 'memory'>
  readonly #storage: Storage
  readonly #store: Store
  readonly #state: State
  readonly #start: number
  readonly #report: (error: unknown) => void

  constructor(
    ctx: Pick<Context, 'db' | 'bucket' | 'memory'>,
    storage: Storage,
    state: State,
    report: (error: unknown) => void,
  ) {
    this.#ctx = ctx
    this.#storage = storage
    this.#store = new Store(storage.sql)
    this.#state = state
    this.#start = state.shard * SHARD_ITEMS
    this.#report = report
  }

  /** A shard that can answer follows the feed first, because searches wait for that. */
  async feed(): Promise<Fed> {
    const { cursor, scanFrom, built } = this.#state
    const followed = cursor && built === 1 ? await this.#follow(cursor) : undefined
    if (followed) return followed
    return scanFrom === null ? { written: 0, more: false } : this.#scan(scanFrom)
  }

  /** Undefined if the feed has nothing new. */
  async #follow(cursor: Cursor): Promise<Fed | undefined> {
    const { shard, scanFrom } = this.#state
    const [applied, entries, sources] = await this.#ctx.db.commit(
      findEntry(shard, cursor.seq),
      findEntries(shard, cursor, SLICE_ITEMS),
      findChanged(shard, cursor, SLICE_ITEMS),
    )
    if (applied.mark !== cursor.mark) return this.#startOver()
    if (entries.length === 0) return undefined
    const items = entries.map(({ itemSeq }) => itemSeq - this.#start)
    const held = this.#store.holdings(Math.min(...items), Math.max(...items))
    const { taken, next } = firstSlice(differences(items, sources, held, this.#start))
    const { seq, mark } = entries.at(next ? items.indexOf(next.item) - 1 : -1) ?? cursor
    await this.#apply(taken, { cursor: { seq, mark } })
    return {
      written: taken.length,
      more: Boolean(next) || entries.length === SLICE_ITEMS || scanFrom !== null,
    }
  }

  async #scan(from: number): Promise<Fed> {
    const { shard, cursor, built } = this.#state
    const [applied, head, lastItem, sources] = await this.#ctx.db.commit(
      findEntry(shard, cursor?.seq ?? 0),
      findEntry(shard),
      findLastItem(shard),
      findInOrder(shard, from, SLICE_ITEMS),
    )
    if (cursor && applied.mark !== cursor.mark) return this.#startOver()
    const end = sources[SLICE_ITEMS - 1]?.seq
    const held = this.#store.holdings(from - this.#start, end === undefined ? SHARD_ITEMS : end - this.#start)
    const items = [
      ...sources.map(({ seq }) => seq - this.#start),
      ...held.record.keys(),
      ...held.document.keys(),
    ]
    const { taken, next } = firstSlice(
      differences(
        items.sort((a, b) => a - b),
        sources,
        held,
        this.#start,
      ),
    )
    const scanFrom = next ? this.#start + next.item : end === undefined ? null : end + 1
    const share =
      scanFrom === null
        ? 1
        : Math.min(0.99, (scanFrom - this.#start) / Math.max(1, lastItem + 1 - this.#start))
    // What changes during the scan comes after the first slice's head in the feed, and is applied afterwards.
    await this.#apply(taken, { cursor: cursor ?? head, scanFrom, built: Math.max(built, share) })
    return { written: taken.length, more: scanFrom !== null || (cursor ?? head).seq !== head.seq }
  }

  /** Looks again for some of the documents that R2 had lost. The next call goes on where this one ends. */
  async retry(): Promise<Fed> {
    const from = this.#state.retryFrom ?? 0
    const held = this.#store.holdings(0, SHARD_ITEMS)
    const lost = [...held.document].flatMap(([item, { stamp }]) => (stamp.endsWith(LOST) ? [item] : []))
    const items = lost
      .filter((item) => item >= from)
      .sort((a, b) => a - b)
      .slice(0, SLICE_ITEMS + 1)
    const sources = await this.#ctx.db.read(findNumbered(items.map((item) => this.#start + item)))
    const { taken, next } = firstSlice(
      differences(items, sources, held, this.#start).filter((one) => wasLost(one, held)),
    )
    const documents = await this.#fetch(taken)
    const back = taken.filter(({ item }) => documents.has(this.#start + item))
    this.#write(back, documents, { retryFrom: lost.length > back.length ? (next?.item ?? 0) : null })
    return { written: back.length, more: true }
  }

  /** For when D1 was rolled back or replaced, so that the shard may hold anything. */
  #startOver(): Fed {
    saveState(this.#storage.sql, firstState(this.#state.shard))
    return { written: 0, more: true }
  }

  async #apply(taken: readonly Difference[], progress: Partial<State>): Promise<void> {
    const documents = await this.#fetch(taken)
    const isLost = ({ source, parts }: Difference): boolean =>
      Boolean(source?.document && parts.includes('document') && !documents.has(source.seq))
    this.#write(taken, documents, taken.some(isLost) ? { ...progress, retryFrom: 0 } : progress)
  }

  async #fetch(taken: readonly Difference[]): Promise<Map<number, Uint8Array>> {
    const sources = taken.flatMap(({ source, parts }) =>
      source?.document && parts.includes('document') ? [source] : [],
    )
    await this.#ctx.memory.hold(
      'index',
      MEMORY_PER_BYTE * taken.reduce((sum, one) => sum + bytesToRead(one), 0),
    )
    return fetchDocuments(this.#ctx, sources)
  }

  /** Nothing waits here, so of all the shards in an isolate only one holds parsed documents. */
  #write(
    taken: readonly Difference[],
    documents: ReadonlyMap<number, Uint8Array>,
    progress: Partial<State>,
  ): void {
    const { sql } = this.#storage
    let changes: Change[] = []
    let bytes = 0
    const write = (): void => {
      this.#storage.transactionSync(() => this.#store.write(changes))
      changes = []
      bytes = 0
    }
    for (const difference of taken) {
      for (const part of difference.parts) {
        const content = this.#contentOf(difference, part, documents)
        changes.push({ item: difference.item, part, content })
        for (const field of content?.fields.flat() ?? []) bytes += bytesOf(field)
      }
      // A small document can have large fields, since YAML can repeat them.
      if (bytes > MAX_WRITTEN_BYTES) write()
    }
    write()
    // Loaded again, because the check may have condemned the shard meanwhile.
    saveState(sql, { ...(loadState(sql) ?? this.#state), ...progress })
    while (this.#storage.transactionSync(() => packOnce(this.#store.blocks, false)));
  }

  #contentOf(
    { source }: Difference,
    part: Part,
    documents: ReadonlyMap<number, Uint8Array>,
  ): Content | undefined {
    if (source && part === 'record') return recordContent(source)
    if (!source?.document) return undefined
    const bytes = documents.get(source.seq)
    let reading: Pick<Reading, 'fields' | 'prose'> | undefined
    try {
      reading = bytes && readStoredDocument(bytes, source.document)
    } catch (error) {
      // A bug in a reader must not stall all the items that come after this one.
      this.#report(error)
      reading = { fields: [], prose: [] }
    }
    return documentContent(source, reading, isCrowded(this.#storage.sql) ? CROWDED_DOCUMENT_BYTES : Infinity)
  }
}

const bytesToRead = ({ source, parts }: Difference): number =>
  parts.includes('document') ? Number(source?.document?.size) || 0 : 0

/** As many as one slice may read, and at least one. `next` is the first that is left. */
function firstSlice(all: readonly Difference[]): { taken: Difference[]; next: Difference | undefined } {
  let bytes = 0
  const taken = all.filter((difference, at) => {
    bytes += bytesToRead(difference)
    return at === 0 || (bytes <= SLICE_BYTES && at < SLICE_ITEMS)
  })
  return { taken, next: all[taken.length] }
}
