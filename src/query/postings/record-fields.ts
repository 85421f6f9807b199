// The fields of an item's record that a query can name with `@`, such as `@owner`, and their postings.

import { comparableName, type Field } from '../../formats/field.ts'
import { unitOf } from '../../formats/values/units.ts'
import { RECORD } from './paths.ts'
import { fieldPostings, type Posting, wordPostings } from './postings.ts'

/** What search knows of an item apart from its metadata. */
export interface RecordFacts {
  readonly id: string
  readonly name: string
  readonly ownerId: string
  readonly serviceId: string | null
  readonly contentType: string
  readonly size: number
  readonly sha256: string
  readonly createdAt: number
}

export const RECORD_FIELDS = {
  id: 'text',
  name: 'text',
  owner: 'text',
  service: 'text',
  type: 'text',
  sha256: 'text',
  size: 'quantity',
  created: 'date',
} as const

export type RecordField = keyof typeof RECORD_FIELDS

// The record's JSON has these names.
const ALIASES = new Map([
  ['contenttype', 'type'],
  ['createdat', 'created'],
])

export function recordField(written: string): RecordField | undefined {
  const name = ALIASES.get(comparableName(written)) ?? comparableName(written)
  return Object.hasOwn(RECORD_FIELDS, name) ? (name as RecordField) : undefined
}

type Fact = Omit<Field, 'path'>

export function recordPostings(item: RecordFacts): Posting[] {
  const text = (written: string): Fact => ({ written, value: { type: 'text' } })
  const size = String(item.size)
  const facts: Record<RecordField, Fact | undefined> = {
    id: text(item.id),
    name: text(item.name),
    owner: text(item.ownerId),
    service: item.serviceId === null ? undefined : text(item.serviceId),
    type: text(item.contentType.replace(/\s*;.*/, '')),
    sha256: text(item.sha256),
    size: { written: size, value: { type: 'quantity', decimal: size, unit: unitOf('B') } },
    created: {
      written: new Date(item.createdAt).toISOString(),
      value: { type: 'date', at: item.createdAt, wholeDay: false, zoned: true },
    },
  }
  const fields = Object.entries(facts).flatMap(([name, fact]) =>
    fact ? fieldPostings({ name: RECORD + name, parents: RECORD }, fact, 0) : [],
  )
  return [...fields, ...wordPostings([item.name], RECORD).postings]
}
