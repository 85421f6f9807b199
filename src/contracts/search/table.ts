// Lays out the matches of a search as a table: first the columns of the item's record, then the metadata
// fields that the caller asked for.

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

/** Drops repeated keys, and keys of the item's record, which has its own columns already. */
export const asColumns = (keys: Key[]): Key[] => [
  ...new Map(keys.filter((key) => !key.record).map((key) => [key.written, key])).values(),
]

/** Keeps headings distinct, because a script that reads two columns of one name silently keeps the last. */
const heading = (key: string): string =>
  RECORD_COLUMNS.some((column) => column === key) ? `${key} (metadata)` : key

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
