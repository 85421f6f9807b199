// Types and helpers that all features use to apply a PUT or a PATCH to a row.

import { toSnakeCase } from 'drizzle-orm/casing'
import type { Precondition } from '../db/revise.ts'

/** A field that is `undefined` was not mentioned. */
export type Changes<Fields> = { readonly [Key in keyof Fields]?: Fields[Key] | undefined }

export interface Edit<Fields> {
  readonly changes: Changes<Fields>
  /** True for PUT, which may create the row and resets the fields that it omits. False for PATCH. */
  readonly replace: boolean
  readonly precondition: Precondition
}

/** For a write that does not depend on what its author last saw, such as a button that deletes. */
export const anyVersion: Precondition = () => undefined

export interface Saved<Row> {
  readonly row: Row
  readonly created: boolean
}

export function withChanges<Row>(row: Row, changes: Changes<NoInfer<Row>>): Row {
  return { ...row, ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)) }
}

/** The new values of those of `fields` that differ, under the names that they have in the API. */
export function changedFields<Fields extends object>(
  before: NoInfer<Fields> | undefined,
  after: NoInfer<Fields>,
  fields: Fields,
): Record<string, unknown> {
  const names = Object.keys(fields) as (keyof Fields & string)[]
  const changed = names.filter((name) => before?.[name] !== after[name])
  return Object.fromEntries(changed.map((name) => [toSnakeCase(name), after[name]]))
}
