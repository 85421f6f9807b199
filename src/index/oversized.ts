// Lets a search get past an item whose document is too large to confirm within one page's budget of rows.

import { and, eq, sql } from 'drizzle-orm'
import type { Database } from '../db/database.ts'
import type { Item } from '../db/schema/items.ts'
import { items } from '../db/schema/items.ts'
import { one, orm, selectRaw } from '../db/statement.ts'
import type { Lookup } from '../query/plan.ts'
import { finds } from '../query/plan.ts'
import { WORDS } from '../query/postings/paths.ts'
import type { Posting } from '../query/postings/postings.ts'
import { EVERY_VALUE } from '../query/postings/sortable.ts'
import {
  type Confirmation,
  type Confirmed,
  confirm,
  inOrder,
  listedFor,
  type Match,
  ROWS_PER_CANDIDATE,
} from './confirm.ts'
import { IN_RANGE, literal, lookupRows, mayScan, POSTINGS_BY_ITEM } from './lookups.ts'
import { priceOf, priceOfSharing } from './price.ts'

/**
 * Like `confirm`, but always decides the first candidate, so that every page makes progress. If that item
 * alone exceeds the budget, SQL would reread a key's thousands of values for each lookup. So its postings are
 * read once and tested in JavaScript. The limit on a document's postings bounds that read.
 */
export async function confirmAtLeastOne(db: Database, request: Confirmation): Promise<Confirmed> {
  const { caller, candidates, filters, columns, budgetRows } = request
  const [first, second] = candidates
  if (first === undefined) return { matches: [], stoppedAt: undefined }
  const lookups = [...filters.flatMap((filter) => filter.lookups), ...columns.flat()]
  // Without a scanning lookup, a large document costs no more than a small one.
  if (!lookups.some(mayScan)) return db.read(confirm(request))

  const price = priceOf(
    filters,
    columns.map((column) => ({ lookups: column })),
  )
  const overBudget = sql`${price} + ${priceOfSharing(caller)} > ${literal(budgetRows - ROWS_PER_CANDIDATE)}`
  const oversized = and(eq(items.seq, first), overBudget, listedFor(caller))
  const [confirmed, item, rows] = await db.commit(
    confirm(request, sql`exists (select 1 from ${items} where ${oversized})`),
    one(orm.select().from(items).where(oversized)),
    selectRaw<Posting>(sql`select p.name, p.value, p.parents, p.ordinal, p.folded, p.shown
      from ${items} cross join ${lookupRows(covering(lookups))} l cross join ${POSTINGS_BY_ITEM}
      where ${oversized} and p.item_seq = seq and ${IN_RANGE}`),
  )
  return item ? { matches: judge(item, rows, request), stoppedAt: second } : confirmed
}

function judge(item: Item, rows: Posting[], { filters, columns }: Confirmation): Match[] {
  const byName = Map.groupBy(rows, ({ name }) => name)
  const foundBy = (lookup: Lookup): Posting[] =>
    byName.get(lookup.name)?.filter((posting) => finds(lookup, posting)) ?? []
  const passes = filters.every(
    ({ lookups, negated }) => lookups.some((lookup) => foundBy(lookup).length > 0) !== negated,
  )
  if (!passes) return []
  const values = columns.map((lookups) =>
    inOrder(lookups.flatMap(foundBy).map(({ ordinal, shown, folded }) => [ordinal, shown ?? folded ?? ''])),
  )
  return [{ item, values }]
}

/**
 * Widens the lookups so that none overlap and no posting is read twice. A lookup for a word stays as narrow
 * as it is, because it asks for a single value.
 */
function covering(lookups: readonly Lookup[]): Lookup[] {
  const widened = lookups.map(({ name, low, high }) => ({
    name,
    parents: '',
    ...(name === WORDS ? { low, high } : EVERY_VALUE),
  }))
  return [...new Map(widened.map((lookup) => [JSON.stringify(lookup), lookup])).values()]
}
