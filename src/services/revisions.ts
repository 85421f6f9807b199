import { and, eq, getTableColumns, gt, sql } from 'drizzle-orm'
import { type KnownCaller, serviceOf, userOf } from '../auth/caller.ts'
import { recheck } from '../auth/recheck.ts'
import type { Context } from '../context.ts'
import type { Ref } from '../db/database.ts'
import { type Page, type PageRequest, paged } from '../db/page.ts'
import { type Precondition, revise, unchanged } from '../db/revise.ts'
import { items, revisions } from '../db/schema/store.ts'
import { all, listOf, mapped, one, orm, run, type Statement } from '../db/statement.ts'
import { mergePatch } from '../metadata/merge-patch.ts'
import { conflict, notFound, tooLarge } from '../problem.ts'
import { MAX_METADATA_BYTES } from '../shared/pairing.ts'
import { announce } from './changes.ts'
import { analyse, bytesOf, type Document } from './documents.ts'
import { type Item, type ItemRef, isCurrent, present } from './items.ts'
import { applied, type ItemEdit, indexDocument, seqOf, unindexDocument } from './search/indexing.ts'
import { type Staged, withStaged } from './staging.ts'

// Most documents are smaller, and then cost no call to R2. Larger ones would fill D1's 10 GB.
export const MAX_INLINE_BYTES = 16 * 1024

export type Revision = typeof revisions.$inferSelect
export type RevisionFacts = Omit<Revision, 'base64'>

export interface MetadataTarget {
  readonly item: ItemRef
  readonly current: Ref<Revision | undefined>
  readonly precondition: Precondition
}

export interface Revised {
  readonly number: number
  readonly document: Document
  readonly created: boolean
}

const ofItem = eq(revisions.itemSeq, items.seq)
const isLatest = eq(revisions.number, items.revision)

/** The current one, unless `number` names another. */
export function findRevision(itemId: string, number?: number): Statement<Revision | undefined> {
  const wanted = and(ofItem, number === undefined ? isLatest : eq(revisions.number, number))
  return one(
    orm.select(getTableColumns(revisions)).from(items).innerJoin(revisions, wanted).where(isCurrent(itemId)),
  )
}

/** By the item's `seq`. */
export function currentRevisions(of: readonly Item[]): Statement<Map<number, Revision>> {
  const query = orm.select(getTableColumns(revisions)).from(items).innerJoin(revisions, and(ofItem, isLatest))
  const found = all(query.where(sql`${items.seq} in ${listOf(of.map(({ seq }) => seq))}`))
  return mapped(found, (rows) => new Map(rows.map((row) => [row.itemSeq, row])))
}

export function listRevisions(
  itemId: string,
  { limit, cursor = 0 }: PageRequest<number>,
): Statement<Page<RevisionFacts>> {
  const { base64: _content, ...facts } = getTableColumns(revisions)
  const later = and(eq(revisions.itemSeq, seqOf(itemId)), gt(revisions.number, cursor))
  const query = orm.select(facts).from(revisions).where(later).orderBy(revisions.number)
  return paged(all(query.limit(limit + 1)), limit, ({ number }) => number)
}

export function stored(revision: Revision | undefined): Revision {
  if (!revision) throw notFound('The item has no metadata yet. PUT the document that the instrument wrote.')
  return revision
}

export const putMetadata = (
  ctx: Context,
  caller: KnownCaller,
  target: MetadataTarget,
  document: Document,
): Promise<Revised> => replaceMetadata(ctx, caller, target, async () => document)

/** For a client that cannot know whether it has sent this document before, and must not undo a later edit. */
export const putMetadataOnce: typeof putMetadata = (ctx, caller, target, document) =>
  replaceMetadata(ctx, caller, target, async (current) => {
    if (!current || current.sha256 === document.sha256) return document
    const same = and(eq(revisions.itemSeq, current.itemSeq), eq(revisions.sha256, document.sha256))
    const earlier = orm.select({ number: revisions.number }).from(revisions).where(same).limit(1)
    if (await ctx.db.read(one(earlier)))
      throw conflict('superseded', 'The item has had this document, and its metadata has changed since.')
    return document
  })

const EMPTY_JSON = { bytes: Buffer.from('{}'), contentType: 'application/json' }

export const patchMetadata = (
  ctx: Context,
  caller: KnownCaller,
  target: MetadataTarget,
  patch: Uint8Array,
): Promise<Revised> =>
  replaceMetadata(ctx, caller, target, async (current) => {
    const before = current
      ? { bytes: await bytesOf(ctx, current), contentType: current.contentType }
      : EMPTY_JSON
    const { bytes, contentType } = mergePatch(before, patch)
    if (bytes.length > MAX_METADATA_BYTES) throw tooLarge('The patched document', MAX_METADATA_BYTES)
    return analyse(ctx, bytes, contentType)
  })

/** The same document again makes no revision, so that a client may safely retry. */
function replaceMetadata(
  ctx: Context,
  caller: KnownCaller,
  target: MetadataTarget,
  next: (current: Revision | undefined) => Promise<Document>,
): Promise<Revised> {
  return revise(target.current, async (current) => {
    const item = present(await target.item.get())
    target.precondition(current && String(current.number))
    const document = await next(current)
    if (current?.sha256 === document.sha256 && current.contentType === document.contentType) {
      return { number: current.number, document, created: false }
    }
    const number = (current?.number ?? 0) + 1
    await withPlace(ctx, document, (place) =>
      ctx.db.commit(
        ...recheck(caller),
        unchanged(items.revision, isCurrent(item.id), number - 1),
        ...(current ? unindexDocument(item.id) : []),
        ...applied(item.id, addRevision(caller, item.id, number, document, place)),
        announce('metadata', eq(items.seq, item.seq)),
      ),
    ).catch(async (error: unknown) => {
      present(await target.item.reload())
      throw error
    })
    return { number, document, created: !current }
  })
}

/** Where a document's bytes are, and what its commit must do for that. */
export interface Place extends Pick<Revision, 'objectKey' | 'base64'> {
  readonly keep: Statement<void>[]
}

export const isSmall = ({ bytes }: Pick<Document, 'bytes'>): boolean => bytes.length <= MAX_INLINE_BYTES

const inline = ({ bytes }: Document): Place => ({
  objectKey: null,
  base64: Buffer.from(bytes).toString('base64'),
  keep: [],
})

/** Uses the staged object only for a large document. */
export async function placeAt(ctx: Context, { key, keep }: Staged, document: Document): Promise<Place> {
  if (isSmall(document)) return inline(document)
  await ctx.bucket.put(key, document.bytes)
  return { objectKey: key, base64: null, keep: keep() }
}

function withPlace<Result>(
  ctx: Context,
  document: Document,
  commit: (place: Place) => Promise<Result>,
): Promise<Result> {
  if (isSmall(document)) return commit(inline(document))
  return withStaged(ctx, 'metadata', [], async (staged) => commit(await placeAt(ctx, staged, document)))
}

/** A document as the item's current one, in the catalogue and the index. For `applied`, or a new item's insert. */
export function addRevision(
  caller: KnownCaller,
  itemId: string,
  number: number,
  { bytes, indexed, ...facts }: Document,
  { keep, ...place }: Place,
): ItemEdit {
  const author = { userId: userOf(caller), serviceId: serviceOf(caller), createdAt: Date.now() }
  const revision = { itemSeq: seqOf(itemId), number, size: bytes.length, ...facts, ...author, ...place }
  const { fields, statements } = indexDocument(itemId, indexed)
  return {
    fields: { ...fields, revision: number },
    statements: [...keep, run(orm.insert(revisions).values(revision)), ...statements],
  }
}
