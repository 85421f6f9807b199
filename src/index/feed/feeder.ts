// Brings a shard up to date, one slice at a time. A slice comes from the change feed or, while the shard is
// being built, from a scan of all its items. Either way the items are read as they are now and compared with
// what the shard holds, so applying a slice twice changes nothing.

import type { Context } from '../../context.ts'
import { SHARD_ITEMS } from '../../db/schema/search.ts'
import { MINUTE } from '../../time.ts'
import { packOnce } from '../store/packing.ts'
import { bytesOf, type Change, Store } from '../store/store.ts'
import { type Difference, differences, LOST, metadataContent, recordContent, wasLost } from './contents.ts'
import { type Fetched, fetchMetadata, headBytesOf, type Metadata, readMetadata } from './metadata.ts'
import {
  type Cursor,
  findChanged,
  findEntries,
  findEntry,
  findInOrder,
  findLastItem,
  findNumbered,
  type Source,
} from './source.ts'
import { firstState, loadState, type State, saveState } from './state.ts'
import { Vigil } from './vigil.ts'

// Reading a slice's documents holds up everything else in the isolate, for up to half a second.
const SLICE_ITEMS = 200
const SLICE_DOCUMENT_BYTES = 512 * 1024
// The starts of a slice's files are fetched together, and then the files are read in turn.
const SLICE_HEAD_BYTES = 4 * 1024 * 1024
// Fields are written as a block once there are this many bytes of them.
const MAX_WRITTEN_BYTES = 2 * 1024 * 1024
// Fields take about this many times the memory of the text that they come from.
const MEMORY_PER_BYTE = 20

// A Durable Object holds 10 GB. Once a shard has this much, an item's metadata gets so little room that all of the
// shard's items could be written again and still fit.
const CROWDED_SHARD_BYTES = 4_000_000_000
const CROWDED_METADATA_BYTES = 100_000

export const isCrowded = (sql: SqlStorage): boolean => sql.databaseSize > CROWDED_SHARD_BYTES

export interface Fed {
  /** How many items were written or removed. */
  readonly written: number
  readonly more: boolean
}

interface Applied {
  readonly written: number
  /** The first item that is left for another slice. */
  readonly next: Difference | undefined
  /** Whether R2 had lost a file or a document. */
  readonly hasLoss: boolean
}

type Storage = Pick<DurableObjectStorage, 'sql' | 'sync' | 'transactionSync'>

/** Lives for one slice. Only one may work on a shard at a time. */
export class Feeder {
  readonly #ctx: Pick<Context, 'db' | 'bucket' | 'memory'>
  readonly #storage: Storage
  readonly #store: Store
  readonly #state: State
  readonly #vigil: Vigil
  readonly #start: number
  readonly #report: (error: unknown) => void
  /** What is read, and not yet written. */
  #pending: { changes: Change[]; bytes: number } = { changes: [], bytes: 0 }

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
    this.#vigil = new Vigil(storage, state)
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
    const isOverdue = entries.some(({ at }) => at < Date.now() - MINUTE)
    const { written, next, hasLoss } = await this.#apply(differences(items, sources, held, this.#start), {
      isOverdue,
    })
    const { seq, mark } = entries.at(next ? items.indexOf(next.item) - 1 : -1) ?? cursor
    this.#save({ cursor: { seq, mark }, ...(hasLoss && { retryFrom: 0 }) })
    return {
      written,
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
      ...held.metadata.keys(),
    ]
    const { written, next, hasLoss } = await this.#apply(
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
    this.#save({
      cursor: cursor ?? head,
      scanFrom,
      built: Math.max(built, share),
      ...(hasLoss && { retryFrom: 0 }),
    })
    return { written, more: scanFrom !== null || (cursor ?? head).seq !== head.seq }
  }

  /** Looks again for some of the files and documents that R2 had lost. The next call goes on where this one ends. */
  async retry(): Promise<Fed> {
    const from = this.#state.retryFrom ?? 0
    const held = this.#store.holdings(0, SHARD_ITEMS)
    const lost = [...held.metadata].flatMap(([item, { stamp }]) => (stamp.endsWith(LOST) ? [item] : []))
    const items = lost
      .filter((item) => item >= from)
      .sort((a, b) => a - b)
      .slice(0, SLICE_ITEMS + 1)
    const sources = await this.#ctx.db.read(findNumbered(items.map((item) => this.#start + item)))
    const due = differences(items, sources, held, this.#start).filter((one) => wasLost(one, held))
    const { written, next } = await this.#apply(due, { onlyWhole: true })
    this.#save({ retryFrom: lost.length > written ? (next?.item ?? 0) : null })
    return { written, more: true }
  }

  /** For when D1 was rolled back or replaced, so that the shard may hold anything. */
  #startOver(): Fed {
    saveState(this.#storage.sql, firstState(this.#state.shard))
    return { written: 0, more: true }
  }

  /** Writes as many of the items as one slice has time for, and at least one. */
  async #apply(all: readonly Difference[], { isOverdue = true, onlyWhole = false } = {}): Promise<Applied> {
    const taken = firstSlice(all)
    const unread = taken.flatMap((one) => unreadOf(one) ?? [])
    const bytes = unread.reduce((sum, source) => sum + documentBytesOf(source) + headBytesOf(source), 0)
    await this.#ctx.memory.hold('index', MEMORY_PER_BYTE * bytes)
    const fetched = await fetchMetadata(this.#ctx, unread)
    await this.#vigil.begin(isOverdue && unread.length > 0)

    let [done, written, effort, hasLoss] = [0, 0, 0, false]
    for (const difference of taken) {
      if (effort >= 1) break
      const source = unreadOf(difference)
      const metadata = source && (await this.#read(source, fetched.get(source.seq)))
      done++
      effort += metadata?.effort ?? 0
      hasLoss ||= metadata?.hasLoss === true
      if (metadata?.hasLoss && onlyWhole) continue
      written++
      this.#add(difference, metadata)
    }
    this.#write()
    return { written, hasLoss, next: all[done] }
  }

  async #read(source: Source, fetched: Fetched | undefined): Promise<Metadata> {
    if (this.#vigil.isCareful) this.#write()
    const mayRead = await this.#vigil.mayRead(source.seq)
    if (!mayRead)
      this.#report(
        new Error(`Reading the file of item ${source.id} ends its shard. It is indexed without it.`),
      )
    const start = mayRead ? fetched : { document: fetched?.document, head: new Uint8Array() }
    return readMetadata(this.#ctx.bucket, source, start, this.#report).catch((error: unknown) => {
      this.#vigil.cancel()
      throw error
    })
  }

  #add({ item, source, parts }: Difference, metadata: Metadata | undefined): void {
    const room = isCrowded(this.#storage.sql) ? CROWDED_METADATA_BYTES : Infinity
    for (const part of parts) {
      const content =
        source &&
        (part === 'record' ? recordContent(source) : metadata && metadataContent(source, metadata, room))
      this.#pending.changes.push({ item, part, content })
      for (const field of content?.fields.flat() ?? []) this.#pending.bytes += bytesOf(field)
    }
    // A small document can have large fields, since YAML can repeat them.
    if (this.#pending.bytes > MAX_WRITTEN_BYTES) this.#write()
  }

  #write(): void {
    const { changes } = this.#pending
    this.#pending = { changes: [], bytes: 0 }
    this.#storage.transactionSync(() => this.#store.write(changes))
  }

  #save(progress: Partial<State>): void {
    const { sql } = this.#storage
    // Loaded again, because the check may have condemned the shard meanwhile.
    saveState(sql, { ...(loadState(sql) ?? this.#state), ...progress, reading: undefined })
    while (this.#storage.transactionSync(() => packOnce(this.#store.blocks, false)));
  }
}

/** The item, if its metadata has to be read. */
const unreadOf = ({ source, parts }: Difference): Source | undefined =>
  parts.includes('metadata') ? source : undefined

const documentBytesOf = ({ document }: Source): number => Number(document?.size) || 0

/** As many as one slice may fetch for, and at least one. */
function firstSlice(all: readonly Difference[]): Difference[] {
  let [documentBytes, headBytes] = [0, 0]
  return all.filter((difference, at) => {
    const source = unreadOf(difference)
    documentBytes += source ? documentBytesOf(source) : 0
    headBytes += source ? headBytesOf(source) : 0
    return (
      at === 0 || (at < SLICE_ITEMS && documentBytes <= SLICE_DOCUMENT_BYTES && headBytes <= SLICE_HEAD_BYTES)
    )
  })
}
