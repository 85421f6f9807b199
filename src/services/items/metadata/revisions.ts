// Reads and writes an item's metadata. Every change adds a numbered revision, and the earlier ones are kept.

import { and, eq, getTableColumns, gt, sql } from 'drizzle-orm'
import { instrumentOf, type KnownCaller, userOf } from '../../../auth/caller.ts'
import { writesBlind } from '../../../auth/policy/item-policy.ts'
import { recheck } from '../../../auth/policy/recheck.ts'
import type { Context } from '../../../context.ts'
import type { Ref } from '../../../db/database.ts'
import { type Page, type PageRequest, paged } from '../../../db/page.ts'
import { type Precondition, revise, unchanged } from '../../../db/revise.ts'
import { items, revisions, seqOf } from '../../../db/schema/items.ts'
import { all, computed, one, orm, run, type Statement } from '../../../db/statement.ts'
import { largestMerge, mergePatch } from '../../../formats/merge-patch.ts'
import { conflict, notFound, tooLarge } from '../../../problem.ts'
import { MAX_METADATA_BYTES } from '../../../shared/pairing.ts'
import { announce } from '../../announce.ts'
import { requireRoom } from '../../room.ts'
import { type Staged, withStaged } from '../bytes/staging.ts'
import { type ItemRef, isCurrent, requireItem } from '../items.ts'
import { chargeMetadata } from '../usage/allowance.ts'
import { analyse, bytesOf, type Document } from './documents.ts'

export type Revision = typeof revisions.$inferSelect
export type RevisionFacts = Omit<Revision, 'base64'>

export interface MetadataTarget {
  readonly item: ItemRef
  readonly current: Ref<Revision | undefined>
  readonly precondition: Precondition
}

export interface Revised {
  readonly number: number
  /** The new document, or as much of it as the caller may know. */
  readonly document: Document
  readonly created: boolean
}

const { base64: _content, ...FACTS } = getTableColumns(revisions)
const ofItem = eq(revisions.itemSeq, items.seq)
const isLatest = eq(revisions.number, items.revision)

/** The current revision, unless `number` names another. */
export function findRevision(itemId: string, number?: number): Statement<Revision | undefined> {
  const wanted = and(ofItem, number === undefined ? isLatest : eq(revisions.number, number))
  return one(
    orm.select(getTableColumns(revisions)).from(items).innerJoin(revisions, wanted).where(isCurrent(itemId)),
  )
}

export function listRevisions(
  itemId: string,
  { limit, cursor = 0 }: PageRequest<number>,
): Statement<Page<RevisionFacts>> {
  const later = and(eq(revisions.itemSeq, seqOf(itemId)), gt(revisions.number, cursor))
  const query = orm.select(FACTS).from(revisions).where(later).orderBy(revisions.number)
  return paged(all(query.limit(limit + 1)), limit, ({ number }) => number)
}

export function requireRevision(revision: Revision | undefined): Revision {
  if (!revision) throw notFound('The item has no metadata yet. PUT the document that the instrument wrote.')
  return revision
}

/** What a write puts in the place of the current document. */
interface Replacement {
  readonly document: Document
  /** For a patch from a caller who may not read: the part of the document that they sent. */
  readonly ownPart?: Document
  /**
   * For the same kind of patch: the size to check limits against, since the real size would reveal content.
   */
  readonly checkedBytes?: number
}

/**
 * Whether the caller may learn that a document equals this revision. A caller who may not read metadata may
 * only learn that about a revision which they sent themselves. Otherwise they could test guesses at what
 * others wrote.
 */
function mayRecognise(caller: KnownCaller, { userId, serviceId, sentBlind }: RevisionFacts): boolean {
  const isAuthor = userId === userOf(caller) && serviceId === instrumentOf(caller)
  return !writesBlind(caller) || (isAuthor && sentBlind !== false)
}

export const putMetadata = (
  ctx: Context,
  caller: KnownCaller,
  target: MetadataTarget,
  document: Document,
): Promise<Revised> => replaceMetadata(ctx, caller, target, async () => ({ document }))

/**
 * Like `putMetadata`, but refuses a document that the item had before and that has since been replaced. A
 * client that cannot know whether it has sent a document can thus resend it without undoing a later edit.
 */
export const putMetadataOnce: typeof putMetadata = (ctx, caller, target, document) =>
  replaceMetadata(ctx, caller, target, async (current) => {
    if (!current) return { document }
    const same = await ctx.db.read(lastByEachAuthor(current.itemSeq, document.sha256))
    const known = same.filter((revision) => mayRecognise(caller, revision))
    if (known.length > 0 && !known.some(({ number }) => number === current.number))
      throw conflict('superseded', 'The item has had this document, and its metadata has changed since.')
    return { document }
  })

/**
 * Each author's latest revision with this hash. SQLite takes the other columns from the row with the maximum.
 */
function lastByEachAuthor(itemSeq: number, sha256: string): Statement<RevisionFacts[]> {
  const { userId, serviceId, sentBlind } = revisions
  const query = orm
    .select({ ...FACTS, number: computed('last', sql<number>`max(${revisions.number})`) })
    .from(revisions)
    .where(and(eq(revisions.itemSeq, itemSeq), eq(revisions.sha256, sha256)))
  return all(query.groupBy(userId, serviceId, sentBlind))
}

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
    const isBlind = writesBlind(caller)
    const size = isBlind ? largestMerge(before, patch) : bytes.length
    if (size > MAX_METADATA_BYTES) throw tooLarge('The patched document', MAX_METADATA_BYTES)
    const document = await analyse(ctx, bytes, contentType)
    if (!isBlind) return { document }
    const ownPart = await analyse(ctx, mergePatch(EMPTY_JSON, patch).bytes, EMPTY_JSON.contentType)
    return { document, ownPart, checkedBytes: size }
  })

/** Sending the same document again adds no revision, so that a client may safely retry. */
function replaceMetadata(
  ctx: Context,
  caller: KnownCaller,
  target: MetadataTarget,
  next: (current: Revision | undefined) => Promise<Replacement>,
): Promise<Revised> {
  return revise(target.current, async (current) => {
    const item = requireItem(await target.item.get())
    target.precondition(current && String(current.number))
    const { document, ownPart, checkedBytes } = await next(current)
    const isSame = current?.sha256 === document.sha256 && current.contentType === document.contentType
    if (isSame && !ownPart && mayRecognise(caller, current)) {
      return { number: current.number, document, created: false }
    }
    await requireRoom(ctx)
    const number = (current?.number ?? 0) + 1
    const author = { ...authorOf(caller), ...(ownPart && { sentBlind: false }) }
    await withStaged(ctx, 'metadata', [], async (staged) => {
      await ctx.bucket.put(staged.key, document.bytes)
      await ctx.db.commit(
        ...recheck(caller),
        unchanged(items.revision, isCurrent(item.id), number - 1),
        ...chargeMetadata(item.ownerId, document.bytes.length, checkedBytes),
        ...addRevision(author, item.id, number, document, staged),
        run(orm.update(items).set({ revision: number }).where(eq(items.seq, item.seq))),
        announce(ctx, 'metadata', eq(items.seq, item.seq)),
      )
    }).catch(async (error: unknown) => {
      requireItem(await target.item.reload())
      throw error
    })
    return { number, document: ownPart ?? document, created: !current }
  })
}

type Author = Pick<Revision, 'userId' | 'serviceId' | 'sentBlind'>

export const authorOf = (caller: KnownCaller): Author => ({
  userId: userOf(caller),
  serviceId: instrumentOf(caller),
  sentBlind: writesBlind(caller),
})

/** Adds a revision whose document has been written to R2. The same batch must set the item's `revision`. */
export function addRevision(
  author: Author,
  itemId: string,
  number: number,
  { bytes, reading, ...facts }: Document,
  { key, keep }: Staged,
): Statement<void>[] {
  const position = { itemSeq: seqOf(itemId), number, createdAt: Date.now() }
  const revision = {
    ...position,
    size: bytes.length,
    format: reading.format,
    ...facts,
    ...author,
    objectKey: key,
  }
  return [...keep(), run(orm.insert(revisions).values(revision))]
}
