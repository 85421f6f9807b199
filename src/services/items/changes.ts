// Reads the change feed, which tells clients which items were stored, edited or deleted. announce.ts writes
// it.

import { and, eq, getTableColumns, isNotNull, or, type SQL, sql } from 'drizzle-orm'
import type { Caller } from '../../auth/caller.ts'
import { audiencesOf } from '../../auth/policy/audiences.ts'
import { heldBy, listsPublicItems, sharedReader, visibleTo } from '../../auth/policy/item-policy.ts'
import type { Context } from '../../context.ts'
import type { CAUSES } from '../../db/enums.ts'
import { items } from '../../db/schema/items.ts'
import { changes } from '../../db/schema/sharing.ts'
import { all, computed, orm, selectRaw } from '../../db/statement.ts'

type Cause = (typeof CAUSES)[number]

export const ACTIONS = ['stored', 'edited', 'deleted'] as const

export const ACTION_OF: Readonly<Record<Cause, (typeof ACTIONS)[number]>> = {
  upload: 'stored',
  restore: 'stored',
  record: 'edited',
  metadata: 'edited',
  sharing: 'edited',
  embargo: 'edited',
  trash: 'deleted',
}

// Bounds the rows that a page reads for a caller who may see few of them.
const SCANNED_CHANGES = 5000

export interface Change {
  readonly seq: number
  readonly at: number
  readonly cause: Cause
  readonly itemId: string
  /** The item as it is now, or null if it has since been deleted or hidden from the caller. */
  readonly item: typeof items.$inferSelect | null
}

/**
 * An item's holders see all its changes. Other callers see them while they can read the item, and see its
 * deletion if they could read it at that time.
 */
function visibleChanges(caller: Caller): SQL | undefined {
  const held = heldBy(caller, changes)
  if (!held || !listsPublicItems(caller)) return held
  const reader = sharedReader(caller)
  const readable = isNotNull(items.seq)
  const witness = or(sql`value = 'public'`, reader && sql`value in (${audiencesOf(reader)})`)
  return or(held, readable, sql`exists (select 1 from json_each(${changes.witnesses}) where ${witness})`)
}

/** `after` in the result is the cursor for the next call, also when there is nothing more yet. */
export async function readChanges(
  { db }: Context,
  caller: Caller,
  { after, limit }: { after: number; limit: number },
): Promise<{ rows: Change[]; after: number; more: boolean }> {
  // The scan is measured from the next entry and not from the cursor, because the numbers leap after a
  // restore.
  const end = sql`((select min(seq) from ${changes} where seq > ${after}) + ${SCANNED_CHANGES - 1})`
  const seq = computed('change_seq', sql<number>`${changes.seq}`)
  const query = orm
    .select({
      seq,
      at: changes.at,
      cause: computed('cause', sql<Cause>`${changes.cause}`),
      itemId: changes.itemId,
      item: getTableColumns(items),
    })
    .from(changes)
    // A caller who saw an item's deletion may have no right to its record once it is back from the trash.
    .leftJoin(items, and(eq(items.seq, changes.itemSeq), eq(items.state, 'complete'), visibleTo(caller)))
    .where(
      and(
        sql`${changes.seq} > ${after} and ${changes.seq} <= ${end} and cause <> 'index'`,
        visibleChanges(caller),
      ),
    )
    .orderBy(changes.seq)
  const [found, [newest]] = await db.commit(
    all(query.limit(limit + 1)),
    selectRaw<Record<'seq' | 'scanned', number | null>>(
      sql`select max(seq) as seq, ${end} as scanned from ${changes}`,
    ),
  )
  const last = newest?.seq ?? 0
  const rows = found.slice(0, limit)
  const reached = found.length > limit ? (rows.at(-1)?.seq ?? after) : Math.min(newest?.scanned ?? last, last)
  return { rows, after: reached, more: reached < last }
}
