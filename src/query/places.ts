// Where a field is: its path in the form in which it is compared, and in the form in which it is typed.

import { sha256Of } from '../bytes.ts'
import { comparableName, type Unit } from '../formats/field.ts'

/** The end of a path. It stands for every field whose path ends like this. */
export interface Place {
  readonly name: string
  /** The sections around it, innermost first. */
  readonly parents: readonly string[]
  /** The unit of a number that is written there without one. */
  readonly unit?: Unit | undefined
  /** As in `TermKey`. The words are in the form in which names are compared. */
  readonly preferred?: boolean | undefined
  readonly notUnder?: readonly string[] | undefined
  /** Whether it is one of a term's keys, and not the key that was typed. */
  readonly isSynonym?: boolean
}

/**
 * Starts the name of a field of the item's record. A document's names never hold it, once they are indexed.
 */
export const RECORD = '@'

const MAX_NAME_CHARS = 64

/** A long name is compared by its start and its hash. The table `terms` holds names in this form. */
export function indexedName(written: string): string {
  const name = comparableName(written)
  if (name.length <= MAX_NAME_CHARS) return name
  return name.slice(0, MAX_NAME_CHARS - 16).toWellFormed() + sha256Of(name).slice(0, 17)
}

export function placeOf(path: readonly string[], unit?: Unit): Place {
  const [name = '', ...parents] = path.map(indexedName).reverse()
  return { name, parents, unit }
}

/** Whether a path, whose last name is the place's, has the place's parents too. */
export const isUnder = (path: readonly string[], { parents }: Place): boolean =>
  parents.length < path.length &&
  parents.every((parent, up) => indexedName(path.at(-2 - up) ?? '') === parent)

/** How a field counts for a key. */
export interface Meaning {
  readonly unit: Unit | undefined
  /** A `plain` field counts unless its file or document has a `preferred` one. A `namesake` does not count. */
  readonly standing: 'preferred' | 'plain' | 'namesake'
  /**
   * Where it counts whatever its standing, because it has the very name that was typed. A document was written to
   * be searched by its names, and whoever types a section means the field in that section.
   */
  readonly literal: 'nowhere' | 'in documents' | 'everywhere'
}

/**
 * What the places with a field's name say of the field at `path`. Undefined if it never counts. Where
 * several places stand for it, the most exact ones decide. A unit comes from the most exact that has one.
 */
export function meaningOf(path: readonly string[], places: readonly Place[]): Meaning | undefined {
  const naming = places
    .filter((place) => place.parents.length === 0 || isUnder(path, place))
    .sort((a, b) => b.parents.length - a.parents.length)
  if (naming.length === 0) return undefined
  const closest = naming.filter(({ parents }) => parents.length === naming[0]?.parents.length)
  const banned = closest.flatMap(({ notUnder = [] }) => notUnder)
  const isBanned = (section: string): boolean => banned.some((word) => comparableName(section).includes(word))
  const isNamesake = banned.length > 0 && path.slice(0, -1).some(isBanned)
  const typed = naming.find(({ isSynonym }) => !isSynonym)
  if (isNamesake && !typed) return undefined
  return {
    unit: naming.find(({ unit }) => unit)?.unit,
    standing: isNamesake ? 'namesake' : closest.some(({ preferred }) => preferred) ? 'preferred' : 'plain',
    literal: !typed ? 'nowhere' : typed.parents.length > 0 ? 'everywhere' : 'in documents',
  }
}

/** A path as it can be typed in a query, as in `gun.source_voltage`. */
export function queryKey(path: readonly string[]): string {
  const typable = (name: string): string =>
    (name.normalize('NFKC').match(/[\p{L}\p{N}]+/gu) ?? []).join('_').toLowerCase() || quoted(name)
  return path.map(typable).join('.')
}

export const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`

/** A value as it can be typed in a query. Two dots would make it a range. */
export const queryValue = (text: string): string =>
  /^[\p{L}\p{N}.:/+_-]+$/u.test(text) && !text.includes('..') ? text : quoted(text)
