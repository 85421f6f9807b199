// Gives the fields of the benchmark's documents faster than reading each would, by reading most values only once.

import { deepStrictEqual } from 'node:assert'
import type { Field } from '../../../src/formats/field.ts'
import { readDocument } from '../../../src/formats/read-document.ts'
import { documentOf } from '../documents.ts'

// A key with more values than this seldom repeats one, so keeping them all would only fill the memory.
const MAX_KEPT_VALUES = 50_000
const CHECKED_EVERY = 1000

/** By the last name of a path, which no two paths share, and then by the value. */
const known = new Map<string, Map<unknown, Field>>()

const read = (document: unknown): readonly Field[] =>
  readDocument(Buffer.from(JSON.stringify(document)), undefined).fields

function collect(group: object, parents: readonly string[], fields: Field[]): Field[] {
  for (const [name, value] of Object.entries(group)) {
    if (typeof value === 'object') collect(value, [...parents, name], fields)
    else fields.push(known.get(name)?.get(value) ?? learn(parents, name, value))
  }
  return fields
}

function learn(parents: readonly string[], name: string, value: unknown): Field {
  const [field] = read(
    parents.reduceRight<object>((inner, parent) => ({ [parent]: inner }), { [name]: value }),
  )
  if (!field) throw new Error(`The key ${name} gives no field.`)
  const values = known.get(name) ?? new Map<unknown, Field>()
  if (values.size < MAX_KEPT_VALUES) known.set(name, values.set(value, field))
  return field
}

export function fieldsOf(number: number): Field[] {
  const document = documentOf(number)
  const fields = collect(document, [], [])
  // A reader may take a value's meaning from its neighbours, and then this shortcut would be wrong.
  if (number % CHECKED_EVERY === 0) deepStrictEqual(fields, read(document))
  return fields
}
