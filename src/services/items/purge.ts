// Deletes items for good, and leaves their objects to the sweep. An item can have any number of revisions and
// links, so each batch takes a slice of its rows, and the item's own row goes with the last of them.

import { and, eq, lte, type SQL, sql } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import type { Context } from '../../context.ts'
import { newVersion } from '../../db/revise.ts'
import { items, looseObjects, revisions } from '../../db/schema/items.ts'
import { countRows, orm, run, type Statement } from '../../db/statement.ts'
import { deleteSlice, referencesTo } from '../../db/tables.ts'
import { tallyMetadata } from './usage/allowance.ts'
import { refund } from './usage/quota.ts'

const SLICE_ITEMS = 50
// A revision that release 0.1.0 stored has up to 22 kB in its row.
const SLICE_REVISIONS = 500
// The most slices to run while a user waits. The sweep finishes any rest.
const MAX_WAITED_SLICES = 10

// In this file, `seqs` is a parenthesised SQL list of items' `seq`, or a subquery for them.

/** The tables whose rows are deleted with their item. Revisions need more: they have objects and a size. */
const CHILDREN = referencesTo('item').filter(({ onDelete }) => onDelete === 'delete')

/** An integer column refers to an item by its `seq`, and any other column by its id. */
const keyFor = (column: SQLiteColumn): SQL => sql.raw(column.dataType === 'number' ? 'seq' : 'id')

/** Deletes a slice of the items' rows from each of those tables except `revisions`. It inserts nothing. */
const dropChildren = (seqs: SQL): Statement<void>[] =>
  CHILDREN.filter(({ of }) => of.table !== revisions).map(
    ({ of, column }) =>
      deleteSlice(of, sql`${column} in (select ${keyFor(column)} from ${items} where seq in ${seqs})`)
        .deletion,
  )

const loosen = (keys: SQL): Statement<void> =>
  run(sql`insert into ${looseObjects} (key, remove_after)
    select object_key, ${Date.now()} from ${keys} where object_key is not null`)

/** The newest go first, so that what is left of an item is still consistent. */
function dropRevisions(seqs: SQL): Statement<void>[] {
  const slice = sql`(select rowid as place, item_seq, size, object_key from ${revisions} where item_seq in ${seqs}
    order by item_seq desc, number desc limit ${SLICE_REVISIONS})`
  const latest = sql`coalesce((select max(number) from ${revisions} where item_seq = seq), 0)`
  return [
    tallyMetadata(sql`select owner_id, -r.size from ${slice} r cross join ${items} on seq = item_seq`),
    loosen(slice),
    run(sql`delete from ${revisions} where rowid in (select place from ${slice})`),
    run(sql`update ${items} set revision = ${latest} where seq in ${seqs} and revision <> ${latest}`),
  ]
}

/** Selects the items that have no rows left in any of the `CHILDREN`. */
function bare(seqs: SQL): SQL {
  const childless = CHILDREN.map(
    ({ of, column }) => sql`not exists (select 1 from ${of.table} where ${column} = i.${keyFor(column)})`,
  )
  return sql`(select seq from ${items} i where seq in ${seqs} and ${and(...childless)})`
}

const dropItems = (seqs: SQL): Statement<void>[] => [
  ...refund(seqs),
  loosen(sql`(select object_key from ${items} where seq in ${seqs})`),
  run(sql`delete from ${items} where seq in ${seqs}`),
]

/** Purges one slice of the expired items, for the sweep. */
export async function purgeExpired(
  { db }: Context,
  cutoff: number,
): Promise<{ removed: number; more: boolean }> {
  const seqs = sql`(select seq from ${items} where ${lte(items.expiresAt, cutoff)}
    order by expires_at, seq limit ${SLICE_ITEMS})`
  // This is a separate batch that inserts nothing, so that it works even when the database is full.
  const [due] = await db.commitRepeatable(countRows(seqs), ...dropChildren(seqs))
  if (due === 0) return { removed: 0, more: false }
  const removing = countRows(bare(seqs))
  const batch = [...dropRevisions(seqs), removing, ...dropItems(bare(seqs))]
  const removed = (await db.commitRepeatable(...batch))[batch.indexOf(removing)] ?? 0
  return { removed, more: removed < due || due === SLICE_ITEMS }
}

/**
 * Deletes one item now. The first batch hides it for good, and includes `guards` and the audit log's `entry`.
 */
export async function purgeNow(
  { db }: Context,
  seq: number,
  guards: readonly Statement<void>[],
  entry: Statement<void>,
): Promise<void> {
  const seqs = sql`(${seq})`
  const slice = [...dropChildren(seqs), ...dropRevisions(seqs), ...dropItems(bare(seqs))]
  const expire = run(orm.update(items).set({ expiresAt: 0, version: newVersion() }).where(eq(items.seq, seq)))
  const left = countRows(sql`${items} where seq = ${seq}`)
  let isLeft = (await db.commit(...guards, ...slice, expire, entry, left)).at(-1)
  for (let slices = 1; isLeft && slices < MAX_WAITED_SLICES; slices++) {
    isLeft = (await db.commitRepeatable(...slice, left)).at(-1)
  }
}
