// Pagination of lists by cursor.

import { mapped, type Statement } from './statement.ts'

export interface PageRequest<Cursor = string> {
  readonly limit: number
  /** The key of the last row of the page before. */
  readonly cursor?: Cursor | undefined
}

export interface Page<Row> {
  readonly rows: Row[]
  readonly next: string | undefined
}

/** `statement` selects `limit + 1` rows: the extra one shows that there is a next page. */
export function paged<Row>(
  statement: Statement<Row[]>,
  limit: number,
  keyOf: (row: Row) => string | number,
): Statement<Page<Row>> {
  return mapped(statement, (found) => {
    const rows = found.slice(0, limit)
    const last = rows.at(-1)
    return { rows, next: found.length > limit && last !== undefined ? String(keyOf(last)) : undefined }
  })
}
