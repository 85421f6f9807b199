// Finds, creates and edits the records of items. The folders `bytes` and `tus` store their files.

import { and, eq, getTableColumns, gt, isNull, ne, or, type SQL, sql } from 'drizzle-orm'
import { instrumentOf, type KnownCaller, userOf } from '../../auth/caller.ts'
import { sharedWith } from '../../auth/policy/audiences.ts'
import { isAdmin } from '../../auth/policy/policy.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import { accessUntil, type IdSql, type TimeSql } from '../../auth/policy/rights.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { prepared } from '../../db/prepared.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import type { Item } from '../../db/schema/items.ts'
import { items } from '../../db/schema/items.ts'
import { computed, insertRows, mapped, must, one, orm, run, type Statement } from '../../db/statement.ts'
import type { UserId } from '../../ids.ts'
import { conflict, forbidden, hasCode, invalid, notFound, type Problem } from '../../problem.ts'
import { DAY } from '../../time.ts'
import { announce } from '../announce.ts'
import { type Changes, type Saved, withChanges } from '../edits.ts'
import { mustExist } from '../retired-ids.ts'
import { requireRoom } from '../room.ts'
import { fingerprintOf, replay, scopedKey, takeKey } from './bytes/idempotency.ts'
import { ITEM_BYTES, tallyMetadata, withinAllowance } from './usage/allowance.ts'

export const RESERVED_FOR = DAY
export type ItemRef = Ref<Item | undefined>

export type CompleteItem = Item & {
  [Key in 'size' | 'sha256' | 'objectKey' | 'contentType']: NonNullable<Item[Key]>
}

/** The batch that ends the pending state also sets the size, hash, object and type. */
export const hasBytes = (item: Item): item is CompleteItem => item.state !== 'pending'

export function requireBytes(item: Item): CompleteItem {
  if (hasBytes(item)) return item
  throw conflict('item_pending', 'The item is reserved, but has no bytes yet.')
}

export const noSuchItem = (): Problem => notFound('There is no such item, or it is not yours to see.')

export function requireItem(item: Item | undefined): Item {
  if (!item) throw noSuchItem()
  return item
}

export const isUnexpired = (now: TimeSql = Date.now()): SQL | undefined =>
  or(isNull(items.expiresAt), gt(items.expiresAt, now))

export const isCurrent = (id: string | SQL, now?: TimeSql): SQL | undefined =>
  and(eq(items.id, id), ne(items.state, sql`'trashed'`), isUnexpired(now))

const currentItem = prepared((id: SQL, now: SQL) => one(orm.select().from(items).where(isCurrent(id, now))))

export const findItem = (id: string): Statement<Item | undefined> => currentItem(id, Date.now())

/** Finds the item, and whether it is shared with `user` or with one of their groups. */
export function findItemFor(id: string, user: IdSql): Statement<(Item & { shared: boolean }) | undefined> {
  const shared = computed('shared', sql<number>`${sharedWith(user, items.seq)}`)
  const query = orm
    .select({ ...getTableColumns(items), shared })
    .from(items)
    .where(isCurrent(id))
  return mapped(one(query), (item) => item && { ...item, shared: item.shared === 1 })
}

/** Decides who owns a new item, and returns the guard that the item's batch must pass. */
export function ownership(
  caller: KnownCaller,
  named: UserId | undefined,
): { ownerId: UserId; check: Statement<void> } {
  const ownerId = named ?? userOf(caller)
  if (ownerId === null) {
    throw invalid({ pointer: '/owner', detail: "is required with a service's key, as in ?owner=ada" })
  }
  if (caller.kind === 'service_key') {
    const refusal = (): Problem =>
      forbidden(`${ownerId} has no access to ${caller.serviceId}, or is not a user.`, 'no_access')
    return { ownerId, check: must(sql`${accessUntil(ownerId, caller.serviceId, Date.now())} > 0`, refusal) }
  }
  if (ownerId !== caller.userId && !isAdmin(caller)) {
    throw forbidden("Only an admin or a service's key can store items for someone else.")
  }
  return { ownerId, check: mustExist('user', ownerId) }
}

/**
 * The only function that creates items, for uploads and for a restore. It counts `bytes` for each row against
 * its owner's allowance. An existing row stays as it is, so that a restore may send a page twice.
 */
export function createItems(
  rows: readonly (typeof items.$inferInsert)[],
  bytes = ITEM_BYTES,
): Statement<void>[] {
  const owners = JSON.stringify(rows.map(({ id, ownerId }) => [id, ownerId]))
  return [
    tallyMetadata(sql`select value ->> 1, ${bytes} from json_each(${owners})
      where not exists (select 1 from ${items} where ${items.id} = value ->> 0)`),
    ...insertRows(items, rows, 'on conflict do nothing'),
  ]
}

/** The columns whose values depend on how the item is uploaded. */
type Given = Pick<Item, 'id' | 'state'> & Partial<Omit<Item, keyof Initial>>
type Described = { readonly owner: UserId | undefined; readonly name: string | undefined }

/** A caller's new item: its row, and the statements that check their right to it and create it. */
export function newItem<const Columns extends Given>(
  caller: KnownCaller,
  { owner, name }: Described,
  columns: Columns,
  documentBytes = 0,
): { row: Initial & Columns; statements: Statement<void>[] } {
  const { ownerId, check } = ownership(caller, owner)
  const initial: Initial = {
    ownerId,
    serviceId: instrumentOf(caller),
    name: name ?? columns.id,
    // No longer used, but the column has no default.
    indexVersion: 0,
    version: newVersion(),
    createdAt: Date.now(),
  }
  const row = { ...initial, ...columns }
  const bytes = ITEM_BYTES + documentBytes
  const checks = [...takeKey(columns.idempotencyKey ?? null), check, withinAllowance(ownerId, bytes)]
  return { row, statements: [...checks, ...createItems([row], bytes)] }
}

type Initial = Pick<Item, 'ownerId' | 'serviceId' | 'name' | 'indexVersion' | 'version' | 'createdAt'>

/** Creates a pending item. A retry with the same key gets that item as it is by then, perhaps complete. */
export async function reserve(
  ctx: Context,
  caller: KnownCaller,
  request: { name?: string | undefined; owner?: UserId | undefined; idempotencyKey?: string | undefined },
): Promise<Saved<Item>> {
  const { name, owner } = request
  const idempotencyKey = scopedKey(caller, request.idempotencyKey)
  const fingerprint = idempotencyKey && fingerprintOf(name, ownership(caller, owner).ownerId)
  const id = crypto.randomUUID()
  const reservation = { id, state: 'pending', expiresAt: Date.now() + RESERVED_FOR } as const
  const { statements } = newItem(caller, { owner, name }, { ...reservation, idempotencyKey, fingerprint })
  try {
    await requireRoom(ctx)
    const results = await ctx.db.commit(...statements, findItem(id))
    return { row: requireItem(results.at(-1) ?? undefined), created: true }
  } catch (error) {
    if (!idempotencyKey || !fingerprint || !hasCode(error, 'key_in_use', 'facility_full')) throw error
    const first = await replay(ctx, idempotencyKey, () => fingerprint)
    if (!first) throw error
    return { row: first, created: false }
  }
}

export function editItem(
  ctx: Context,
  caller: KnownCaller,
  row: ItemRef,
  changes: Changes<Pick<Item, 'name' | 'contentType'>>,
  precondition: Precondition,
): Promise<Item> {
  return revise(row, async (current) => {
    const before = requireItem(current)
    precondition(before.version)
    const item = withChanges({ ...before, version: newVersion() }, changes)
    const { name, contentType, version } = item
    const thisOne = eq(items.seq, item.seq)
    await ctx.db.commit(
      ...recheck(caller),
      unchanged(items.version, thisOne, before.version),
      run(orm.update(items).set({ name, contentType, version }).where(thisOne)),
      announce(ctx, 'record', thisOne),
    )
    return item
  })
}
