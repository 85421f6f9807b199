import { and, desc, eq, lt, type SQL, sql } from 'drizzle-orm'
import { auditEntry } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { heldBy } from '../../auth/policy/item-policy.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { Context } from '../../context.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import type { Item } from '../../db/schema/items.ts'
import { items } from '../../db/schema/items.ts'
import { all, one, orm, run, type Statement } from '../../db/statement.ts'
import { notFound, type Problem } from '../../problem.ts'
import { DAY } from '../../time.ts'
import { announce } from '../announce.ts'
import { type ItemRef, isUnexpired, requireItem } from './items.ts'
import { purgeNow } from './purge.ts'
import { tally } from './usage/tally.ts'

export const TRASHED_FOR = 30 * DAY

const inTrash = (): SQL | undefined => and(eq(items.state, 'trashed'), isUnexpired())

export const notInTrash = (): Problem => notFound('There is no such item in your trash.')

export const findTrashed = (id: string): Statement<Item | undefined> =>
  one(
    orm
      .select()
      .from(items)
      .where(and(eq(items.id, id), inTrash())),
  )

/** Newest item first. */
export function listTrash(
  caller: KnownCaller,
  { limit, cursor = Number.MAX_SAFE_INTEGER }: PageRequest<number>,
): Statement<Page<Item>> {
  const query = orm
    .select()
    .from(items)
    .where(and(heldBy(caller), inTrash(), lt(items.seq, cursor)))
  return paged(all(query.orderBy(desc(items.seq)).limit(limit + 1)), limit, ({ seq }) => seq)
}

/** The guards with which every batch in this file begins. */
const guards = (caller: KnownCaller, item: Item): Statement<void>[] => [
  ...recheck(caller),
  unchanged(items.version, eq(items.seq, item.seq), item.version),
]

const entry = (ctx: Context, caller: KnownCaller, action: string, item: Item): Statement<void> =>
  auditEntry(ctx, caller, action, { user: item.ownerId, item: item.id })

const move = (item: Item): Statement<void>[] => {
  const { state, expiresAt, version, seq } = item
  return [
    tally(-1, sql`(${seq})`),
    run(orm.update(items).set({ state, expiresAt, version }).where(eq(items.seq, seq))),
    tally(1, sql`(${seq})`),
  ]
}

/** A pending item has no bytes to keep, so it is deleted for good instead. */
export function trashItem(
  ctx: Context,
  caller: KnownCaller,
  row: ItemRef,
  precondition: Precondition,
): Promise<void> {
  return revise(row, async (current) => {
    const item = requireItem(current)
    precondition(item.sha256 ?? undefined)
    const deletion = entry(ctx, caller, 'item.delete', item)
    if (item.state === 'pending') return purgeNow(ctx, item.seq, guards(caller, item), deletion)
    const trashed = { state: 'trashed', expiresAt: Date.now() + TRASHED_FOR, version: newVersion() } as const
    await ctx.db.commit(
      ...guards(caller, item),
      deletion,
      announce(ctx, 'trash', eq(items.seq, item.seq)),
      ...move({ ...item, ...trashed }),
    )
  })
}

/** The item comes back with its shares, its public status and its links. */
export function restoreItem(ctx: Context, caller: KnownCaller, row: ItemRef): Promise<Item> {
  return revise(row, async (trashed) => {
    if (!trashed) throw notInTrash()
    const item: Item = { ...trashed, state: 'complete', expiresAt: null, version: newVersion() }
    await ctx.db.commit(
      ...guards(caller, trashed),
      entry(ctx, caller, 'item.restore', trashed),
      ...move(item),
      announce(ctx, 'restore', eq(items.seq, item.seq)),
    )
    return item
  })
}

export function purgeItem(ctx: Context, caller: KnownCaller, row: ItemRef): Promise<void> {
  return revise(row, async (item) => {
    if (!item) throw notInTrash()
    await purgeNow(ctx, item.seq, guards(caller, item), entry(ctx, caller, 'item.purge', item))
  })
}
