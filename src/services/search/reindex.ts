import { and, eq, lt } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { unchanged } from '../../db/revise.ts'
import { items, revisions } from '../../db/schema/store.ts'
import { all, orm, run, type Statement } from '../../db/statement.ts'
import { hasCode } from '../../problem.ts'
import { analyseStored, type Document } from '../documents.ts'
import { hasBytes, type Item } from '../items.ts'
import { currentRevisions, type Revision } from '../revisions.ts'
import {
  applied,
  INDEX_VERSION,
  indexDocument,
  indexRecord,
  unindexDocument,
  unindexRecord,
} from './indexing.ts'

// A slice is one commit, which holds up every other request to D1.
const SLICE_ITEMS = 50
const SLICE_BYTES = 512 * 1024
// A slice makes three calls to D1, which allows an invocation 50.
const MAX_SLICES = 10

export interface Reindexed {
  readonly reindexed: number
  readonly more: boolean
}

/** Indexes again what older readers have indexed. Safe to run at any time, twice at once, or to stop. */
export async function reindex(ctx: Context, slices = MAX_SLICES): Promise<Reindexed> {
  const outdated = orm.select().from(items).where(lt(items.indexVersion, INDEX_VERSION))
  let reindexed = 0
  for (let slice = 0; ; slice++) {
    const found = await ctx.db.read(all(outdated.orderBy(items.indexVersion).limit(SLICE_ITEMS)))
    if (found.length === 0 || slice === slices) return { reindexed, more: found.length > 0 }
    reindexed += await reindexSlice(ctx, found).finally(() => ctx.memory.release('work'))
  }
}

async function reindexSlice(ctx: Context, found: Item[]): Promise<number> {
  const current = await ctx.db.read(currentRevisions(found))
  const batches: Statement<void>[][] = []
  let bytes = 0
  for (const item of found) {
    if (bytes > SLICE_BYTES) break
    const revision = current.get(item.seq)
    bytes += revision?.size ?? 0
    batches.push(await indexAgain(ctx, item, revision))
  }
  try {
    await ctx.db.commit(...batches.flat())
    return batches.length
  } catch (error) {
    // One of the items has changed meanwhile. The next slice reads them again.
    if (hasCode(error, 'edit_conflict')) return 0
    throw error
  }
}

async function indexAgain(
  ctx: Context,
  item: Item,
  revision: Revision | undefined,
): Promise<Statement<void>[]> {
  const thisItem = eq(items.seq, item.seq)
  const statements = [
    unchanged(items.version, thisItem, item.version),
    unchanged(items.revision, thisItem, item.revision),
    run(orm.update(items).set({ indexVersion: INDEX_VERSION }).where(thisItem)),
    ...(hasBytes(item) ? [unindexRecord(item.id), ...indexRecord(item)] : []),
  ]
  if (!revision) return statements
  const analysed = await analyseUnlessLost(ctx, revision)
  if (!analysed) return statements
  const { format, indexed } = analysed
  const thisRevision = and(eq(revisions.itemSeq, item.seq), eq(revisions.number, revision.number))
  return [
    ...statements,
    run(orm.update(revisions).set({ format }).where(thisRevision)),
    ...unindexDocument(item.id),
    ...applied(item.id, indexDocument(item.id, indexed)),
  ]
}

/** A document that R2 has lost keeps its old index. It would otherwise stop every run at the same place. */
async function analyseUnlessLost(
  ctx: Context,
  revision: Revision,
): Promise<Pick<Document, 'format' | 'indexed'> | undefined> {
  try {
    return await analyseStored(ctx, revision)
  } catch (error) {
    if (revision.objectKey === null || (await ctx.bucket.head(revision.objectKey))) throw error
    // This puts it in the error log.
    ctx.later(Promise.reject(error))
    return undefined
  }
}
