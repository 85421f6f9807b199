// D1's overhead for a statement is greater than SQLite's cost for a lookup. So adjacent statements of a batch
// that each select one value are fused into one statement, and its result is split up again.

import type { Query } from 'drizzle-orm'
import type { Result, Statement } from './statement.ts'

// D1's limits for a statement are 100 parameters and 25,000 instructions.
const MAX_PARAMETERS = 100
const MAX_SHARING = 6

export interface Fused {
  readonly queries: readonly Query[]
  /** Turns the results of the fused queries into one result for each statement of the original batch. */
  readonly split: (results: readonly Result[]) => Result[]
}

export function fuse(batch: readonly Statement<unknown>[]): Fused {
  const groups: Statement<unknown>[][] = []
  for (const statement of batch) {
    const group = groups.at(-1)
    if (group && mayJoin(group, statement)) group.push(statement)
    else groups.push([statement])
  }
  return {
    queries: groups.map((group) => (group[0] && !group[0].scalar ? group[0] : sideBySide(group))),
    split: (results) =>
      results.flatMap((result, index) => {
        const group = groups[index] ?? []
        if (!group[0]?.scalar) return [result]
        return group.map((_, column) => ({ ...result, results: [{ value: result.results[0]?.[column] }] }))
      }),
  }
}

function mayJoin(group: readonly Statement<unknown>[], next: Statement<unknown>): boolean {
  if (!next.scalar || !group[0]?.scalar || group.length === MAX_SHARING) return false
  return group.reduce((sum, { params }) => sum + params.length, next.params.length) <= MAX_PARAMETERS
}

/**
 * SQLite evaluates columns from left to right, so if several guards fail, the first is still the one
 * reported.
 */
function sideBySide(group: readonly Query[]): Query {
  const params: unknown[] = []
  const columns = group.map((query, column) => {
    const text = renumbered(query.sql, params.length)
    params.push(...query.params)
    return `(${text}) as "${column}"`
  })
  return { sql: `select ${columns.join()}`, params }
}

/** As in SQLite, a `?` without a number is one above the highest so far. */
function renumbered(text: string, offset: number): string {
  let highest = 0
  return text.replace(/'[^']*'|\?\d*/g, (token) => {
    if (token.startsWith("'")) return token
    const number = Number(token.slice(1)) || highest + 1
    highest = Math.max(highest, number)
    return `?${number + offset}`
  })
}
