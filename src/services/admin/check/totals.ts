import { type SQL, sql } from 'drizzle-orm'
import { users } from '../../../db/schema/accounts.ts'
import { instruments } from '../../../db/schema/instruments.ts'
import { items } from '../../../db/schema/items.ts'
import { totals } from '../../../db/schema/totals.ts'
import { run, type Statement, selectRaw, sqlList } from '../../../db/statement.ts'
import { WEIGHT } from '../../items/usage/allowance.ts'
import type { Finding, Stage } from './finding.ts'

// A holder's items must be summed in one statement, or writes in between would falsify the sum. So a holder
// with more items than this gets a whole slice.
const SLICE_ITEMS = 20_000
const SLICE_HOLDERS = 200

type Scope = 'user' | 'service'

/** `counted` and `tallied` are JSON arrays of the `figures`. */
interface Compared {
  readonly id: string
  readonly counted: string
  readonly tallied: string
}

const figures = (scope: Scope): SQL => sql`count(*) filter (where state = 'complete'),
  coalesce(sum(size) filter (where state = 'complete'), 0),
  count(*) filter (where state = 'trashed'), coalesce(sum(size) filter (where state = 'trashed'), 0),
  ${scope === 'user' ? sql`coalesce(sum(${WEIGHT}), 0)` : sql`0`}`

const heldBy = (scope: Scope, id: SQL | string): SQL =>
  scope === 'user'
    ? sql`from ${items} where owner_id = ${id}`
    : sql`from ${items} where service_id is nullif(${id}, '')`

/** Compares the running totals of users or instruments with a count of their items. */
export const checkTotals =
  (scope: Scope): Stage<string> =>
  async ({ db }, from) => {
    const holders = await db.read(holdersFrom(scope, from ?? ''))
    let load = 0
    const fitting = holders.filter(({ held }, at) => {
      load += held
      return at === 0 || (load <= SLICE_ITEMS && at < SLICE_HOLDERS)
    })
    const compared = await db.read(
      selectRaw<Compared>(sql`select holder.value as id,
        (select json_array(${figures(scope)}) ${heldBy(scope, sql`holder.value`)}) as counted,
        coalesce((select json_array(items, bytes, trashed_items, trashed_bytes, metadata_bytes) from ${totals}
          where scope = ${scope} and id = holder.value), '[0,0,0,0,0]') as tallied
      from ${sqlList(fitting.map(({ id }) => id))} holder`),
    )
    const findings = compared.flatMap((row) => wrongTally(scope, row))
    return { findings, next: holders[fitting.length]?.id }
  }

function holdersFrom(scope: Scope, from: string): Statement<{ id: string; held: number }[]> {
  const ids =
    scope === 'user' ? sql`select id from ${users}` : sql`select '' as id union select id from ${instruments}`
  return selectRaw(sql`select id, coalesce((select max(items + trashed_items, 0) from ${totals}
      where scope = ${scope} and totals.id = holder.id), 0) as held
    from (${ids}) holder where id >= ${from} order by id limit ${SLICE_HOLDERS + 1}`)
}

function wrongTally(scope: Scope, { id, counted, tallied }: Compared): Finding[] {
  if (counted === tallied) return []
  const recount = sql`insert or replace into ${totals} (scope, id, items, bytes, trashed_items, trashed_bytes, metadata_bytes)
    select ${scope}, ${id}, ${figures(scope)} ${heldBy(scope, id)}`
  const detail = `The totals have ${tallied} for items, bytes, trashed items, trashed bytes and metadata, but there are ${counted}.`
  return [{ kind: 'tally_wrong', subject: `totals/${scope}/${id}`, detail, repair: [run(recount)] }]
}
