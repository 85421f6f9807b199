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

/**
 * What some places say of the field at `path`, whose indexed name is `name`. Undefined if none stands for it.
 * Where several do, the most exact ones decide. A unit comes from the most exact that has one.
 */
export function meaningOf(
  name: string,
  path: readonly string[],
  places: readonly Place[],
): Pick<Place, 'unit' | 'preferred'> | undefined {
  const naming = places
    .filter((place) => place.name === name && (place.parents.length === 0 || isUnder(path, place)))
    .sort((a, b) => a.parents.length - b.parents.length)
  const closest = naming.at(-1)
  if (!closest) return undefined
  const equals = naming.filter(({ parents }) => parents.length === closest.parents.length)
  const banned = equals.flatMap(({ notUnder = [] }) => notUnder)
  const isBanned = (section: string): boolean => banned.some((word) => comparableName(section).includes(word))
  if (banned.length > 0 && path.slice(0, -1).some(isBanned)) return undefined
  const withUnit = naming.filter(({ unit }) => unit)
  return {
    unit: withUnit.find(({ parents }) => parents.length === withUnit.at(-1)?.parents.length)?.unit,
    preferred: equals.some(({ preferred }) => preferred),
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
