// Matches as a table: the columns of the record, and then those that were asked for.

import type { Match } from '../../index/confirm.ts'
import { invalid } from '../../problem.ts'
import { type Key, parseKeys } from '../../query/keys.ts'
import { MAX_CONDITIONS } from '../../query/query.ts'
import { recordView } from '../items/record.ts'
import type { Visit } from '../visit.ts'
import type { Cell } from './csv.ts'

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

export function parseColumns(list: string): Key[] {
  const refusal = (detail: string): Error => invalid({ pointer: '/fields', detail })
  const keys = parseKeys(list, (fault, hint) => refusal(`${fault}. ${hint}`))
  if (keys.length > MAX_CONDITIONS) throw refusal(`names more than ${MAX_CONDITIONS} keys`)
  return keys
}

/** Of two columns with one heading, a script would silently keep the last. */
const heading = (key: string): string =>
  RECORD_COLUMNS.some((column) => column === key) ? `${key} (metadata)` : key

/** The record has its own columns. */
export const asColumns = (keys: Key[]): Key[] => [
  ...new Map(keys.filter((key) => !key.record).map((key) => [key.written, key])).values(),
]

export function tableOf(visit: Visit, columns: readonly Key[], matches: readonly Match[]): Cell[][] {
  const rows = matches.map(({ item, values }) => {
    const record = recordView(visit, item)
    return [
      ...RECORD_COLUMNS.map((column) => record[column]),
      ...columns.map((_key, index) => values[index]?.join(' | ') ?? ''),
    ]
  })
  return [[...RECORD_COLUMNS, ...columns.map(({ written }) => heading(written))], ...rows]
}
