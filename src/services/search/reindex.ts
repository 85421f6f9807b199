import { and, eq, lt } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { unchanged } from '../../db/revise.ts'
import type { Item } from '../../db/schema/items.ts'
import { items, revisions } from '../../db/schema/items.ts'
import { all, orm, run, type Statement } from '../../db/statement.ts'
import {
  applied,
  INDEX_VERSION,
  indexDocument,
  indexRecord,
  unindexDocument,
  unindexRecord,
} from '../../index/indexing.ts'
import { hasCode } from '../../problem.ts'
import { hasBytes } from '../items/items.ts'
import { analyseStored, type Document } from '../items/metadata/documents.ts'
import { currentRevisions, type Revision } from '../items/metadata/revisions.ts'

// A slice is one commit, which holds up every other request to D1.
const SLICE_ITEMS = 50
const SLICE_BYTES = 512 * 1024
// A small document can have many rows, so they are counted too.
const SLICE_ROWS = 25_000
// A slice makes three calls to D1. The other calls are for retries, and for asking whether more is left.
const SPARE_CALLS = 20
// Parsing a mebibyte takes up to 0.6 s, and a scheduled run has 30 s of CPU. This limit also keeps a run
// within 2,048 calls to R2.
const MAX_RUN_BYTES = 32 * 1024 * 1024

export interface Reindexed {
  readonly reindexed: number
  readonly more: boolean
}

/**
 * Reindexes the items whose index version is outdated: as many as the invocation allows, or at most `slices`
 * slices when a caller is waiting. Safe to run at any time, twice at once, or to stop half way.
 */
export async function reindex(ctx: Context, slices = Number.POSITIVE_INFINITY): Promise<Reindexed> {
  const outdated = orm.select().from(items).where(lt(items.indexVersion, INDEX_VERSION))
  let reindexed = 0
  let bytes = 0
  for (let slice = 0; ; slice++) {
    const found = await ctx.db.read(all(outdated.orderBy(items.indexVersion).limit(SLICE_ITEMS)))
    const isSpent = slice === slices || bytes >= MAX_RUN_BYTES || ctx.db.callsLeft < SPARE_CALLS
    if (found.length === 0 || isSpent) return { reindexed, more: found.length > 0 }
    const done = await reindexSlice(ctx, found).finally(() => ctx.memory.release('work'))
    reindexed += done.items
    bytes += done.bytes
  }
}

async function reindexSlice(ctx: Context, found: Item[]): Promise<{ items: number; bytes: number }> {
  const current = await ctx.db.read(currentRevisions(found))
  const batches: Statement<void>[][] = []
  let [bytes, rows] = [0, 0]
  for (const item of found) {
    if (bytes > SLICE_BYTES || rows > SLICE_ROWS) break
    const revision = current.get(item.seq)
    const analysed = revision && (await analyseUnlessLost(ctx, revision))
    bytes += revision?.size ?? 0
    rows += analysed?.indexed.postings.length ?? 0
    batches.push(indexAgain(item, analysed))
  }
  try {
    await ctx.db.commit(...batches.flat())
    return { items: batches.length, bytes }
  } catch (error) {
    // One of the items has changed meanwhile. The next slice reads them again.
    if (hasCode(error, 'edit_conflict')) return { items: 0, bytes }
    throw error
  }
}

type Analysed = Pick<Document, 'format' | 'indexed'>

function indexAgain(item: Item, analysed: Analysed | undefined): Statement<void>[] {
  const thisItem = eq(items.seq, item.seq)
  const statements = [
    unchanged(items.version, thisItem, item.version),
    unchanged(items.revision, thisItem, item.revision),
    run(orm.update(items).set({ indexVersion: INDEX_VERSION }).where(thisItem)),
    ...(hasBytes(item) ? [unindexRecord(item.id), ...indexRecord(item)] : []),
  ]
  if (!analysed) return statements
  const { format, indexed } = analysed
  const thisRevision = and(eq(revisions.itemSeq, item.seq), eq(revisions.number, item.revision))
  return [
    ...statements,
    run(orm.update(revisions).set({ format }).where(thisRevision)),
    ...unindexDocument(item.id),
    ...applied(item.id, indexDocument(item.id, indexed)),
  ]
}

/** An item whose document R2 has lost keeps its old index. Otherwise every run would fail at that item. */
async function analyseUnlessLost(ctx: Context, revision: Revision): Promise<Analysed | undefined> {
  try {
    return await analyseStored(ctx, revision)
  } catch (error) {
    if (revision.objectKey === null || (await ctx.bucket.head(revision.objectKey))) throw error
    // Writes the error to the error log without failing the run.
    ctx.later(Promise.reject(error))
    return undefined
  }
}
