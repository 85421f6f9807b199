// Deletes items for good, and leaves their objects to the sweep. An item can have any number of revisions and
// links, so each batch takes a slice of its rows, and the item's own row goes with the last of them.

import { eq, lte, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { newVersion } from '../../db/revise.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { items, looseObjects, revisions } from '../../db/schema/items.ts'
import { postings } from '../../db/schema/search.ts'
import { shares } from '../../db/schema/sharing.ts'
import { countRows, orm, run, type Statement } from '../../db/statement.ts'
import { dropShapes } from '../../index/indexing.ts'
import { tallyMetadata } from './usage/allowance.ts'
import { refund } from './usage/quota.ts'

// An item has up to 200 shares, and a revision up to 22 kB in its row.
const SLICE_ITEMS = 50
const SLICE_POSTINGS = 10_000
const SLICE_REVISIONS = 500
const SLICE_LINKS = 1000
// A user waits for these. They are enough for the largest index, and the sweep finishes what they leave.
const MAX_WAITED_SLICES = 10

// In this file, `seqs` is a list of items' numbers or a query for them, in brackets.

const dropPostings = (seqs: SQL): Statement<void> =>
  run(sql`delete from ${postings} where (item_seq, name, value, parents, ordinal) in (
    select item_seq, name, value, parents, ordinal from ${postings} where item_seq in ${seqs} limit ${SLICE_POSTINGS})`)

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

const dropLinks = (seqs: SQL): Statement<void> =>
  run(sql`delete from ${credentials} where rowid in (select rowid from ${credentials}
    where item_id in (select id from ${items} where seq in ${seqs}) limit ${SLICE_LINKS})`)

/** Those of the items that have no more such rows. */
const bare = (seqs: SQL): SQL => sql`(select seq from ${items} i where seq in ${seqs} and revision = 0
  and not exists (select 1 from ${postings} where item_seq = i.seq)
  and not exists (select 1 from ${credentials} where item_id = i.id))`

const dropItems = (seqs: SQL): Statement<void>[] => [
  dropShapes(seqs),
  run(sql`delete from ${shares} where item_seq in ${seqs}`),
  ...refund(seqs),
  loosen(sql`(select object_key from ${items} where seq in ${seqs})`),
  run(sql`delete from ${items} where seq in ${seqs}`),
]

/** One slice, for the sweep. */
export async function purgeExpired(
  { db }: Context,
  cutoff: number,
): Promise<{ removed: number; more: boolean }> {
  const seqs = sql`(select seq from ${items} where ${lte(items.expiresAt, cutoff)}
    order by expires_at, seq limit ${SLICE_ITEMS})`
  // In a batch of its own, which inserts nothing and so works in a database that is full.
  const [due] = await db.commitRepeatable(countRows(seqs), dropPostings(seqs))
  if (due === 0) return { removed: 0, more: false }
  const removing = countRows(bare(seqs))
  const batch = [dropLinks(seqs), ...dropRevisions(seqs), removing, ...dropItems(bare(seqs))]
  const removed = (await db.commitRepeatable(...batch))[batch.indexOf(removing)] ?? 0
  return { removed, more: removed < due || due === SLICE_ITEMS }
}

/** Deletes one item now. `guards` open the first batch, which hides it for good, and `entry` ends that batch. */
export async function purgeNow(
  { db }: Context,
  seq: number,
  guards: readonly Statement<void>[],
  entry: Statement<void>,
): Promise<void> {
  const seqs = sql`(${seq})`
  const slice = [dropPostings(seqs), dropLinks(seqs), ...dropRevisions(seqs), ...dropItems(bare(seqs))]
  const expire = run(orm.update(items).set({ expiresAt: 0, version: newVersion() }).where(eq(items.seq, seq)))
  const left = countRows(sql`${items} where seq = ${seq}`)
  let isLeft = (await db.commit(...guards, ...slice, expire, entry, left)).at(-1)
  for (let slices = 1; isLeft && slices < MAX_WAITED_SLICES; slices++) {
    isLeft = (await db.commitRepeatable(...slice, left)).at(-1)
  }
}
