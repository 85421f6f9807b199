import { type SQL, sql } from 'drizzle-orm'
import { getTableConfig, type SQLiteTable } from 'drizzle-orm/sqlite-core'
import { commits } from '../../../db/schema/commits.ts'
import { items } from '../../../db/schema/items.ts'
import { postings } from '../../../db/schema/search.ts'
import { shares } from '../../../db/schema/sharing.ts'
import { mapped, type Statement, selectRaw } from '../../../db/statement.ts'
import { TABLES } from '../../../db/tables.ts'
import { relist } from '../../items/sharing.ts'
import type { Finding, Stage } from './finding.ts'
import { nameOf, rulesOf } from './row-rules.ts'

const SLICE_ROWS = 1000

// The postings are compared with their source, which says more. Nothing ever reads an old marker.
const CHECKED = [...TABLES].filter(([, table]) => table !== postings && table !== commits)

interface Position {
  readonly table: string
  readonly after: number
}

/** Most tables are small, so the first slice of each goes in one batch, up to one that has more. */
export const checkRows: Stage<Position> = async ({ db }, from) => {
  const first = Math.max(
    CHECKED.findIndex(([name]) => name === from?.table),
    0,
  )
  const findings: Finding[] = []
  for (const group of [CHECKED.slice(first, first + 1), CHECKED.slice(first + 1)]) {
    const slices = group.map(([name, table]) => {
      const { end, within } = sliceOf(table, name === from?.table ? from.after : Number.MIN_SAFE_INTEGER)
      const found = [brokenRows(table, within), ...(table === shares ? [wrongListings(within)] : [])]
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

function sliceOf(table: SQLiteTable, after: number): { end: Statement<number | undefined>; within: SQL } {
  const place = table === shares ? sql`item_seq` : sql`rowid`
  const last = sql`select ${place} as place from ${table} where ${place} > ${after}
    order by ${place} limit 1 offset ${SLICE_ROWS - 1}`
  return {
    end: mapped(selectRaw<{ place: number }>(last), ([row]) => row?.place),
    within: sql`${place} > ${after} and ${place} <= coalesce((${last}), ${Number.MAX_SAFE_INTEGER})`,
  }
}

function brokenRows(table: SQLiteTable, within: SQL): Statement<Finding[]> {
  const { name, columns, primaryKeys } = getTableConfig(table)
  const keyColumns = primaryKeys[0]?.columns ?? columns.filter(({ primary }) => primary)
  const key = sql.raw(keyColumns.map((column) => `"${nameOf(column)}"`).join(` || '/' || `) || 'rowid')
  const rules = rulesOf(table)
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
