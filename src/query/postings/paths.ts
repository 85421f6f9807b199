import { comparableName } from '../../formats/field.ts'
import { shortened } from './sortable.ts'

/** A path as it is indexed. Its parents are innermost first, so the end of a path is a prefix of them. */
export interface Place {
  readonly name: string
  readonly parents: string
}

// Reserved names. They cannot clash with a field's, because a comparable name never holds @, # or /.
export const WORDS = '#'
export const RECORD = '@'
export const CROWDS = '#crowds'

export const indexedName = (name: string): string => shortened(comparableName(name))

export function placeOf(path: readonly string[], nameOf = indexedName): Place {
  const [name = '', ...parents] = path.map((written) => nameOf(written)).reverse()
  return { name, parents: parents.map((parent) => `${parent}/`).join('') }
}

/** A path as it can be typed in a query, as in `gun.source_voltage`. */
export function queryKey(path: readonly string[]): string {
  const typable = (name: string): string =>
    (name.normalize('NFKC').match(/[\p{L}\p{N}]+/gu) ?? []).join('_').toLowerCase() || quoted(name)
  return path.map(typable).join('.')
}

export const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`
