// Parses the keys in a query, such as `gun.voltage` or `@owner`.

import type { Unit } from '../formats/field.ts'
import { splitKey } from '../formats/fields/key-unit.ts'
import { RECORD_FIELDS, type RecordField, recordField } from './record-fields.ts'

/** A key of a query. `unit` was written after it, as in `Exposure (ms)` or `wd[mm]`. */
export type Key = { readonly written: string; readonly unit: Unit | undefined } & (
  | { readonly record: RecordField }
  | {
      readonly record?: undefined
      /** Each is the end of a field's path. There are two if a quoted dot may or may not separate names. */
      readonly paths: readonly (readonly string[])[]
    }
)

/**
 * The unit into which a column, a facet or an order converts its values. Only square brackets ask for that.
 */
export const wantedUnit = ({ written, unit }: Key): Unit | undefined =>
  /\]"?$/.test(written) ? unit : undefined

export const QUOTED = String.raw`"(?:[^"\\]|\\[^])*"`
export const KEY = String.raw`(?:${QUOTED}|[^\s"=<>~≠≤≥!]|!(?!=))+`
const NAME = new RegExp(`(?:${QUOTED}|[^.])+`, 'g')
const ALL_QUOTED = new RegExp(QUOTED, 'g')
const LISTED = new RegExp(`(?:${QUOTED}|[^,])+`, 'g')
const ONLY_QUOTED = new RegExp(`^${QUOTED}$`)

/** Removes the quotes, and unescapes `\"` and `\\`. Any other backslash stays, as in a Windows path. */
export const unquoted = (text: string): string => text.slice(1, -1).replace(/\\(["\\])/g, '$1')

type Refusal = (fault: string, hint: string) => Error

/** Keys with commas between them. */
export const parseKeys = (list: string, refusal: Refusal): Key[] =>
  (list.match(LISTED) ?? []).flatMap((entry) => (entry.trim() ? [parseKey(entry.trim(), refusal)] : []))

export function parseKey(written: string, refusal: Refusal): Key {
  // Names are compared without punctuation, so these characters would be ignored and silently change the
  // query.
  const bare = written.replace(ALL_QUOTED, '_')
  if (bare.includes('|'))
    throw refusal('A key has alternatives', 'Use | between values, as in detector=BSE|SE.')
  if (/^!|!$/.test(bare)) throw refusal('A key has a stray !', 'Negate with a minus, as in -sample~gold.')
  if (bare.includes('"')) throw refusal('A quote is opened and never closed', 'Close it.')
  if (written.startsWith('@')) {
    const { name, unit } = splitKey(written.slice(1))
    const record = recordField(name)
    if (record) return { written, record, unit }
    const known = Object.keys(RECORD_FIELDS).map((name) => `@${name}`)
    throw refusal(`A record has no field ${written}`, `It has ${known.join(', ')}.`)
  }
  const names = (written.match(NAME) ?? []).map((name) => (ONLY_QUOTED.test(name) ? unquoted(name) : name))
  const last = names.pop()
  if (last === undefined) throw refusal('A key has no name', 'Write it as in sample.name.')
  const { name, unit } = splitKey(last)
  const dotted = name.split('.').filter(Boolean)
  const alsoAsPath = names.length === 0 && dotted.length > 1 ? [dotted] : []
  return { written, paths: [[...names, name], ...alsoAsPath], unit }
}
