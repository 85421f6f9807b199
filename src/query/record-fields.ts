// The fields of an item's record that a query can name with `@`, such as `@owner`.

import { comparableName, type Field } from '../formats/field.ts'
import { unitOf } from '../formats/values/units.ts'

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

export const BYTE = unitOf('B')

// The record's JSON has these names.
const ALIASES = new Map([
  ['contenttype', 'type'],
  ['createdat', 'created'],
])

export function recordField(written: string): RecordField | undefined {
  const name = ALIASES.get(comparableName(written)) ?? comparableName(written)
  return Object.hasOwn(RECORD_FIELDS, name) ? (name as RecordField) : undefined
}

/** A fact that is missing or damaged is left out, so that one bad row cannot stop the index. */
export function recordFields(item: RecordFacts): Field[] {
  const text = (written: string | null): Omit<Field, 'path'> | false =>
    typeof written === 'string' && { written, value: { type: 'text' } }
  const [size, created] = [String(item.size), new Date(item.createdAt)]
  const facts: Record<RecordField, Omit<Field, 'path'> | false> = {
    id: text(item.id),
    name: text(item.name),
    owner: text(item.ownerId),
    service: text(item.serviceId),
    type: text(String(item.contentType).replace(/\s*;.*/, '')),
    sha256: text(item.sha256),
    size: Number.isFinite(item.size) && {
      written: size,
      value: { type: 'quantity', decimal: size, unit: BYTE },
    },
    created: created.getTime() === item.createdAt && {
      written: created.toISOString(),
      value: { type: 'date', at: item.createdAt, wholeDay: false, zoned: true },
    },
  }
  return Object.entries(facts).flatMap(([name, fact]) => (fact ? [{ path: [name], ...fact }] : []))
}
