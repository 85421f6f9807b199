// Lays out the matches of a search as a table: first the columns of the item's record, then the metadata
// fields that the caller asked for.

import type { Caller } from '../../auth/caller.ts'
import type { Key } from '../../query/keys.ts'
import type { Search } from '../../services/search/prepare.ts'
import { allMatches, type Match } from '../../services/search/search.ts'
import { send } from '../../services/search/send.ts'
import { dayAt } from '../../shared/time-zone.ts'
import { attachment } from '../content.ts'
import { recordView } from '../items/record.ts'
import type { Visit } from '../visit.ts'
import { BYTE_ORDER_MARK, type Cell, CSV_TYPE, csvResponse, csvText } from './csv.ts'

const RECORD_COLUMNS = [
  'id',
  'name',
  'owner',
  'service',
  'created_at',
  'size',
  'content_type',
  'sha256',
  'url',
] as const

/** Keeps headings distinct, because a script that reads two columns of one name silently keeps the last. */
const heading = (key: string): string =>
  RECORD_COLUMNS.some((column) => column === key) ? `${key} (metadata)` : key

const headingsOf = (columns: readonly Key[]): Cell[] => [
  ...RECORD_COLUMNS,
  ...columns.map(({ written }) => heading(written)),
]

/**
 * Vendors often write one setting under several of a term's keys. Giving such a number once keeps the column
 * numeric for a program that reads it.
 */
const joined = (cell: Match['values'][number]): Cell =>
  typeof cell[0] === 'number' && cell.every((value) => value === cell[0]) ? cell[0] : cell.join(' | ')

function rowOf(visit: Visit, { item, values }: Match): Cell[] {
  const record = recordView(visit, item)
  return [...RECORD_COLUMNS.map((column) => record[column]), ...values.map(joined)]
}

export const tableOf = (visit: Visit, columns: readonly Key[], matches: readonly Match[]): Cell[][] => [
  headingsOf(columns),
  ...matches.map((match) => rowOf(visit, match)),
]

/** All the matches as one CSV file. A table of more than one batch is written while it is sent. */
export async function wholeTable(visit: Visit, caller: Caller, query: Search): Promise<Response> {
  const { ctx, request } = visit
  const headers = {
    'Content-Disposition': attachment(`matisse-${dayAt(Date.now(), ctx.config.TIME_ZONE)}.csv`),
  }
  const { total, batches } = await allMatches(ctx, caller, query)
  // Read before the answer begins, so that most failures still get their own status.
  const first: Match[] = (await batches.next()).value ?? []
  const start = tableOf(visit, query.columns, first)
  if (first.length === total || request.method === 'HEAD') return csvResponse(start, headers)

  async function* chunks(): AsyncGenerator<Uint8Array> {
    // Nobody knows yet whether a later row needs the mark.
    yield Buffer.from(BYTE_ORDER_MARK + csvText(start.splice(0)))
    for await (const batch of batches) yield Buffer.from(csvText(batch.map((match) => rowOf(visit, match))))
  }
  return new Response(send(ctx, chunks()), {
    headers: { 'Content-Type': CSV_TYPE, ...headers },
  })
}
