// A shape is the list of keys in a metadata document, with their types and units. Shapes tell users which
// keys there are to search by.

import type { Field, Value } from '../../formats/field.ts'

/** A key, with one of the ways in which its values are written. */
export type ShapeEntry = readonly [path: readonly string[], type: Value['type'], unit: string | null]

/** Ends with null if keys were left out. */
export type Shape = (ShapeEntry | null)[]

// A shape is one row of at most 2 MB, and a character takes up to three bytes.
const MAX_SHAPE_CHARS = 500_000
// A key is the cursor of a list, which must fit into a URL.
const MAX_NAME_CHARS = 200
const LEFT_OUT = JSON.stringify(null)

/** The keys of a document, as JSON. Most documents from one instrument have the same shape. */
export function shapeOf(fields: readonly Field[]): string {
  const entries = new Set<string>()
  let chars = 0
  for (const { path, value } of fields) {
    if (path.some((name) => name.length > MAX_NAME_CHARS)) {
      entries.add(LEFT_OUT)
      continue
    }
    const unit = value.type === 'quantity' ? value.unit.symbol : null
    const entry = JSON.stringify([path, value.type, unit] satisfies ShapeEntry)
    if (!entries.has(entry)) chars += entry.length
    if (chars > MAX_SHAPE_CHARS) {
      entries.add(LEFT_OUT)
      break
    }
    entries.add(entry)
  }
  return `[${[...entries].sort().join()}]`
}
