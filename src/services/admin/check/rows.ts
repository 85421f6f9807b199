// The stage of the check that tests each row of each table against the rules of row-rules.ts.

import { getTableName, type SQL, sql } from 'drizzle-orm'
import type { Description } from '../../../db/description.ts'
import { items } from '../../../db/schema/items.ts'
import { mapped, type Statement, selectRaw } from '../../../db/statement.ts'
import { keyOf, TABLES } from '../../../db/tables.ts'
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
      return { name, end: db.defer(end), found: db.defer(brokenRows(description, within)) }
    })
    for (const { name, end, found } of slices) {
      findings.push(...(await found.get()))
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
