import { eq, getTableColumns, gt, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import type { Item } from '../../../db/schema/items.ts'
import { items, revisions } from '../../../db/schema/items.ts'
import { postings, shapes } from '../../../db/schema/search.ts'
import { all, computed, mapped, orm, run, type Statement, selectRaw } from '../../../db/statement.ts'
import {
  type DocumentIndex,
  documentIndex,
  INDEX_VERSION,
  inParameters,
  NOT_INDEXED,
} from '../../../index/indexing.ts'
import { recordPostings } from '../../../query/postings/record-fields.ts'
import { FOREVER } from '../../../time.ts'
import { type CompleteItem, hasBytes } from '../../items/items.ts'
import { analyseBytes, intactBytes } from '../../items/metadata/documents.ts'
import { currentRevisions, type Revision } from '../../items/metadata/revisions.ts'
import type { Finding, Stage } from './finding.ts'

// A slice is compared in one batch, which holds up every other request to D1.
const SLICE_ITEMS = 100
const SLICE_BYTES = 256 * 1024

/** Computes each item's index afresh, and has D1 compare it with what is stored. */
export const checkIndex: Stage<number> = async (ctx, after = 0) => {
  const { slice, next } = await nextItems(ctx, after)
  // Expired items are skipped, because they may be partly purged.
  const indexed = slice.filter(
    ({ indexVersion, expiresAt }) => indexVersion === INDEX_VERSION && (expiresAt ?? FOREVER) > Date.now(),
  )
  const current = await ctx.db.read(currentRevisions(indexed))
  const strays = ctx.db.defer(strayPostings(after, next))
  const comparisons = [strays.get]
  for (const item of indexed) {
    const expected = await expectedIndex(ctx, item, current.get(item.seq))
    if (expected) comparisons.push(compare(ctx, item, expected))
  }
  const findings = await Promise.all(comparisons.map((get) => get()))
  return { findings: findings.flat(), next }
}

async function nextItems(
  { db }: Context,
  after: number,
): Promise<{ slice: Item[]; next: number | undefined }> {
  const documentBytes = computed(
    'document_bytes',
    sql<number | null>`(select r.size from ${revisions} r where item_seq = seq and number = revision)`,
  )
  const query = orm.select({ ...getTableColumns(items), documentBytes }).from(items)
  const found = await db.read(
    all(
      query
        .where(gt(items.seq, after))
        .orderBy(items.seq)
        .limit(SLICE_ITEMS + 1),
    ),
  )
  let bytes = 0
  const slice = found.filter(({ documentBytes }, at) => {
    bytes += Number(documentBytes) || 0
    return at === 0 || (bytes <= SLICE_BYTES && at < SLICE_ITEMS)
  })
  return { slice, next: slice.length < found.length ? slice.at(-1)?.seq : undefined }
}

type Expected = Pick<DocumentIndex, 'postings'> & { readonly document?: DocumentIndex }

/**
 * Undefined if the item's record or document is damaged. Another stage reports that, and the index must not
 * be rebuilt, because it may be the only copy left.
 */
async function expectedIndex(
  ctx: Context,
  item: Item,
  revision: Revision | undefined,
): Promise<Expected | undefined> {
  if (item.revision !== (revision?.number ?? 0) || (hasBytes(item) && !isReadable(item))) return undefined
  const record = hasBytes(item) ? recordPostings(item) : []
  if (!revision) return { postings: record }
  const bytes = await intactBytes(ctx, revision)
  if (!bytes) return undefined
  const document = documentIndex((await analyseBytes(ctx, bytes, revision)).indexed)
  return { postings: [...record, ...document.postings], document }
}

const isReadable = ({ name, contentType, sha256, size, createdAt }: CompleteItem): boolean =>
  [name, contentType, sha256].every((text) => typeof text === 'string') &&
  Number.isSafeInteger(size) &&
  new Date(createdAt).getTime() === createdAt

/** Queues the comparison. An item that has changed since it was read is passed over. */
function compare({ db }: Context, item: Item, expected: Expected): () => Promise<Finding[]> {
  const { seq, version, revision, state } = item
  const stored = db.defer(
    selectRaw<{
      total: number
      fanout: number
      shapeId: string | null
      shape: string | null
    }>(sql`select fanout,
      (select count(*) from ${postings} where item_seq = seq) as total, shape_id as "shapeId",
      (select entries from ${shapes} where shapes.id = shape_id and chars = ${expected.document?.shape.length ?? 0}) as shape
      from ${items} where seq = ${seq} and version = ${version} and revision = ${revision} and state = ${state}
        and index_version = ${INDEX_VERSION}`),
  )
  const matching = inParameters(expected.postings).map((rows) =>
    db.defer(
      selectRaw<{
        found: number
      }>(sql`select count(*) as found from json_each(${rows}) j cross join ${postings} p
        where item_seq = ${seq} and name = j.value ->> 0 and p.value = j.value ->> 1 and parents = j.value ->> 2
          and ordinal = j.value ->> 3 and folded is j.value ->> 4 and shown is j.value ->> 5`),
    ),
  )
  return async () => {
    const [row] = await stored.get()
    if (!row) return []
    let found = 0
    for (const some of matching) found += (await some.get())[0]?.found ?? 0
    const { shape = null, shapeId = null, fanout = row.fanout } = expected.document ?? {}
    const [lacking, extra] = [expected.postings.length - found, row.total - found]
    const summaryHolds = row.shape === shape && row.shapeId === shapeId && row.fanout === fanout
    if (lacking === 0 && extra === 0 && summaryHolds) return []
    const detail =
      lacking + extra > 0
        ? `The item's index lacks ${lacking} entries, and has ${extra} that it should not.`
        : "The index's summary of the item's keys is wrong."
    const repair = rebuild(item, expected.document)
    return [{ kind: 'index_wrong', subject: `postings/${seq}`, item: item.id, detail, repair }]
  }
}

/**
 * Marks the item for `reindex`. That would neither correct a stored shape nor delete postings that have no
 * source, so both are done here.
 */
function rebuild({ seq }: Item, document: DocumentIndex | undefined): Statement<void>[] {
  const thisItem = eq(items.seq, seq)
  return [
    run(orm.delete(postings).where(eq(postings.itemSeq, seq))),
    run(orm.update(items).set({ indexVersion: NOT_INDEXED, shapeId: null }).where(thisItem)),
    ...(document ? [rewriteShape(document)] : []),
  ]
}

const rewriteShape = ({ shape, shapeId }: DocumentIndex): Statement<void> =>
  run(orm.update(shapes).set({ chars: shape.length, entries: shape }).where(eq(shapes.id, shapeId)))

function strayPostings(after: number, last = Number.MAX_SAFE_INTEGER): Statement<Finding[]> {
  const found = selectRaw<{ seq: number }>(sql`select distinct item_seq as seq from ${postings}
    where item_seq > ${after} and item_seq <= ${last}
      and not exists (select 1 from ${items} where items.seq = item_seq) limit ${SLICE_ITEMS}`)
  return mapped(found, (rows) =>
    rows.map(({ seq }) => ({
      kind: 'index_wrong',
      subject: `postings/${seq}`,
      detail: 'The index has entries for an item that does not exist.',
      repair: [
        run(sql`delete from ${postings} where item_seq = ${seq}
          and not exists (select 1 from ${items} where seq = ${seq})`),
      ],
    })),
  )
}
