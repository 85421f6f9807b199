// Stores a new item, with its bytes and metadata, in a single request.

import type { KnownCaller } from '../../../auth/caller.ts'
import { discard } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import type { Item } from '../../../db/schema/items.ts'
import type { Statement } from '../../../db/statement.ts'
import type { UserId } from '../../../ids.ts'
import { hasCode } from '../../../problem.ts'
import { type Incoming, type Measure, measuring, putObject } from '../../../storage/objects.ts'
import { requireRoom } from '../../room.ts'
import { findItem, newItem, ownership, requireItem } from '../items.ts'
import type { Document } from '../metadata/documents.ts'
import { addRevision, authorOf } from '../metadata/revisions.ts'
import { ITEM_BYTES, withinAllowance } from '../usage/allowance.ts'
import { fingerprintOf, replay, scopedKey } from './idempotency.ts'
import { arrival, UNKNOWN_TYPE, withClaim } from './item-bytes.ts'
import { stage, withAllStaged } from './staging.ts'

export interface ItemDetails {
  readonly name: string | undefined
  readonly owner: UserId | undefined
  readonly contentType: string | undefined
  readonly document: Document | undefined
}

export interface Submission {
  readonly idempotencyKey: string | undefined
  /** The owner, if known before the bytes are read. */
  readonly owner: UserId | undefined
  readonly atLeastBytes: number
  /** The metadata document, if it has arrived already. It then goes to R2 side by side with the file. */
  readonly documentBytes: Uint8Array | undefined
  /** Whether a document may still arrive after the file's bytes. */
  readonly documentMayFollow: boolean
  readonly incoming: Incoming
  /**
   * Called after the bytes have been read, because the name, owner and metadata may follow them in the body.
   */
  readonly describe: (measure: Measure) => Promise<ItemDetails>
}

export interface Stored {
  readonly item: Item
  readonly sent: ItemDetails
  readonly replayed: boolean
}

type Received = ItemDetails & Measure

const fingerprint = ({ sha256, name, owner, document }: Received): string =>
  fingerprintOf(sha256, name, owner, document?.sha256)

/** Commits the record and its metadata together. Until then there is no item, not even a pending one. */
export async function storeItem(ctx: Context, caller: KnownCaller, submission: Submission): Promise<Stored> {
  const key = scopedKey(caller, submission.idempotencyKey)
  let receiving: Promise<Received> | undefined
  const receive = (sink: () => Promise<Measure>): Promise<Received> => {
    receiving ??= sink().then(async (measure) => ({ ...measure, ...(await submission.describe(measure)) }))
    return receiving
  }
  try {
    await requireRoom(ctx)
    return await storeNew(ctx, caller, key, submission, receive)
  } catch (error) {
    // A retry can fail with any of these although the first request succeeded: that request may have filled
    // the quota or the database, or the user's access may have ended since.
    const mayBeRetry = hasCode(error, 'key_in_use', 'quota_exceeded', 'facility_full', 'no_access')
    if (key === null || !mayBeRetry) throw error
    const received = (): Promise<Received> => receive(() => measuring(submission.incoming.chunks, discard))
    const item = await replay(ctx, key, async () => fingerprint(await received()))
    if (!item) throw error
    return { item, sent: await received(), replayed: true }
  }
}

function storeNew(
  ctx: Context,
  caller: KnownCaller,
  idempotencyKey: string | null,
  { owner, atLeastBytes, documentBytes, documentMayFollow, incoming }: Submission,
  receive: (sink: () => Promise<Measure>) => Promise<Received>,
): Promise<Stored> {
  const id = crypto.randomUUID()
  const data = stage('data')
  const metadata = stage('metadata')
  // The document's key is noted together with the file's, which saves a trip.
  const spare = documentBytes || documentMayFollow ? [metadata] : []

  async function putBoth(): Promise<Received> {
    const file = receive(() => putObject(ctx, data.key, incoming))
    const putting = documentBytes
      ? ctx.bucket.put(metadata.key, documentBytes)
      : file.then(({ document }) => document && ctx.bucket.put(metadata.key, document.bytes))
    // Both must end before a failure is thrown, or the cleanup could overtake a write and leave an orphan.
    await Promise.allSettled([file, putting])
    const received = await file
    await putting
    return received
  }

  async function write(): Promise<Stored> {
    const received = await putBoth()
    const { size, sha256, document } = received
    const revision = document && addRevision(authorOf(caller), id, 1, document, metadata)
    const columns = {
      id,
      state: 'complete',
      size,
      sha256,
      objectKey: data.key,
      contentType: received.contentType ?? UNKNOWN_TYPE,
      idempotencyKey,
      fingerprint: idempotencyKey && fingerprint(received),
      revision: document ? 1 : 0,
    } as const
    const { row, statements } = newItem(caller, received, columns, document?.bytes.length)
    const results = await ctx.db.commit(
      ...statements,
      ...data.keep(),
      ...arrival(ctx, row),
      ...(revision ?? spare.map(({ forget }) => forget())),
      findItem(id),
    )
    return { item: requireItem(results.at(-1) ?? undefined), sent: received, replayed: false }
  }

  const early = owner !== undefined || 'userId' in caller ? ownership(caller, owner) : undefined
  const earlyChecks = early ? [early.check, withinAllowance(early.ownerId, ITEM_BYTES)] : []
  const staged = (claiming: Statement<void>[]): Promise<Stored> =>
    withAllStaged(ctx, [data, ...spare], [...earlyChecks, ...claiming], write)
  if (!early || atLeastBytes === 0) return staged([])
  return withClaim(ctx, { itemId: id, ownerId: early.ownerId, bytes: atLeastBytes }, staged)
}
