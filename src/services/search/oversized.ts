import { and, eq, sql } from 'drizzle-orm'
import type { Database } from '../../db/database.ts'
import { items } from '../../db/schema/store.ts'
import { one, orm, raw } from '../../db/statement.ts'
import { WORDS } from '../../metadata/search/paths.ts'
import type { Lookup } from '../../metadata/search/plan.ts'
import type { Posting } from '../../metadata/search/postings.ts'
import { EVERY_VALUE } from '../../metadata/search/sortable.ts'
import { type Confirmation, inOrder, listedFor, type Match } from './confirm.ts'
import { finds, IN_RANGE, lookupTable, POSTINGS_BY_ITEM } from './lookups.ts'

/**
 * Confirms an item whose price alone is over the budget. SQL would go through a key's thousands of values
 * again for each lookup. This reads them once, which the limit on a document's postings keeps in bounds.
 */
export async function confirmOversized(
  db: Database,
  seq: number,
  { caller, filters, columns }: Confirmation,
): Promise<Match[]> {
  const wanted = covering([...filters.flatMap(({ lookups }) => lookups), ...columns.flat()])
  const [item, rows] = await db.commit(
    one(
      orm
        .select()
        .from(items)
        .where(and(eq(items.seq, seq), listedFor(caller))),
    ),
    raw<Posting>(sql`with ${lookupTable(sql`wanted`, wanted)}
      select p.name, p.value, p.parents, p.ordinal, p.folded, p.shown
      from wanted l cross join ${POSTINGS_BY_ITEM} where p.item_seq = ${seq} and ${IN_RANGE}`),
  )
  const byName = Map.groupBy(rows, ({ name }) => name)
  const foundBy = (lookup: Lookup): Posting[] =>
    byName.get(lookup.name)?.filter((posting) => finds(lookup, posting)) ?? []
  const passes = filters.every(
    ({ lookups, negated }) => lookups.some((lookup) => foundBy(lookup).length > 0) !== negated,
  )
  if (!item || !passes) return []
  const values = columns.map((lookups) =>
    inOrder(lookups.flatMap(foundBy).map(({ ordinal, shown, folded }) => [ordinal, shown ?? folded ?? ''])),
  )
  return [{ item, values }]
}

/** Lookups that do not overlap, and find all that the given ones can. Those for words are each one value. */
function covering(lookups: readonly Lookup[]): Lookup[] {
  const widened = lookups.map(({ name, low, high }) => ({
    name,
    parents: '',
    ...(name === WORDS ? { low, high } : EVERY_VALUE),
  }))
  return [...new Map(widened.map((lookup) => [JSON.stringify(lookup), lookup])).values()]
}
