// The stage of the check that tests each row of each table against the rules of row-rules.ts.

import { getTableName, type SQL, sql } from 'drizzle-orm'
import type { Description } from '../../../db/description.ts'
import { items } from '../../../db/schema/items.ts'
import { shares } from '../../../db/schema/sharing.ts'
import { mapped, type Statement, selectRaw } from '../../../db/statement.ts'
import { keyOf, TABLES } from '../../../db/tables.ts'
import { relist } from '../../items/sharing.ts'
import type { Finding, Stage } from './finding.ts'
import { nameOf, rulesOf } from './row-rules.ts'

const SLICE_ROWS = 1000

const CHECKED = TABLES.filter(({ rules }) => typeof rules !== 'string').map(
  (description) => [getTableName(description.table), description] as const,
)

/** A row id, or the first column of the key in a table that has none. */
type Place = number | string

interface Position {
  readonly table: string
  readonly after: Place
}

/**
 * Most tables are small, so their first slices are read in one batch. The page ends at the first table that
 * has more rows.
 */
export const checkRows: Stage<Position> = async ({ db }, from) => {
  const first = Math.max(
    CHECKED.findIndex(([name]) => name === from?.table),
    0,
  )
  const findings: Finding[] = []
  for (const group of [CHECKED.slice(first, first + 1), CHECKED.slice(first + 1)]) {
    const slices = group.map(([name, description]) => {
      const { end, within } = sliceOf(description, name === from?.table ? from.after : undefined)
      const found = [
        brokenRows(description, within),
        ...(description.table === shares ? [wrongListings(within)] : []),
      ]
      return { name, end: db.defer(end), found: found.map((statement) => db.defer(statement)) }
    })
    for (const { name, end, found } of slices) {
      for (const some of found) findings.push(...(await some.get()))
      const after = await end.get()
      if (after !== undefined) return { findings, next: { table: name, after } }
    }
  }
  return { findings, next: undefined }
}

function sliceOf(
  { table, withoutRowid }: Description,
  after: Place | undefined,
): { end: Statement<Place | undefined>; within: SQL } {
  const place = withoutRowid ? sql`${keyOf(table)[0]}` : sql`rowid`
  const isLater = after === undefined ? sql`true` : sql`${place} > ${after}`
  const last = sql`select ${place} as place from ${table} where ${isLater}
    order by ${place} limit 1 offset ${SLICE_ROWS - 1}`
  return {
    end: mapped(selectRaw<{ place: Place }>(last), ([row]) => row?.place),
    // In SQLite a blob comes after every number and every text.
    within: sql`${isLater} and ${place} <= coalesce((${last}), x'ff')`,
  }
}

function brokenRows(description: Description, within: SQL): Statement<Finding[]> {
  const { table } = description
  const name = getTableName(table)
  const keyColumns = keyOf(table)
  const key = sql.raw(keyColumns.map((column) => `"${nameOf(column)}"`).join(` || '/' || `) || 'rowid')
  const rules = rulesOf(description)
  const cases = rules.map(([holds], at) => sql`when not (${holds}) then ${sql.raw(String(at))}`)
  const found = selectRaw<{ key: string; item: string | null; rule: number }>(sql`select * from (
    select ${key} as key, ${table === items ? items.id : sql`null`} as item,
      case ${sql.join(cases, sql` `)} end as rule
    from ${table} where ${within}) where rule is not null`)
  return mapped(found, (rows) =>
    rows.map(({ key, item, rule }) => ({
      kind: 'row_invalid',
      subject: `${name}/${key}`,
      ...(item !== null && { item }),
      detail: `In this row of ${name}, ${rules[rule]?.[1]}.`,
    })),
  )
}

function wrongListings(within: SQL): Statement<Finding[]> {
  const found = selectRaw<{ seq: number; id: string; state: string }>(sql`select distinct seq, id, state
    from (select item_seq, listed from ${shares} where ${within}) cross join ${items} on seq = item_seq
    where listed <> (state = 'complete')`)
  return mapped(found, (rows) =>
    rows.map(({ seq, id, state }) => ({
      kind: 'listing_wrong',
      subject: `shares/${seq}`,
      item: id,
      detail: `The item is ${state}, but is ${state === 'complete' ? 'not ' : ''}listed for those it is shared with.`,
      repair: [relist(seq)],
    })),
  )
}
