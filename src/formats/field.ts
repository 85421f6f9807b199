// What reading a file or a metadata document yields: fields, each with a path and a typed value.

/** A unit as it was written, and how to get from it to the base unit of its dimension. */
export interface Unit {
  readonly symbol: string
  readonly known: boolean
  /** Equal for units that convert into each other. An unknown unit is a dimension of its own. */
  readonly dimension: string
  /** `base = number * factor + offset` */
  readonly factor: number
  readonly offset: number
}

/** A number with all of its digits, as in `-1.50e-3`: a minus, digits, a point and an exponent at most. */
export type Decimal = string

export type Value =
  /** `doubt` says why something that looks like a number or a date was not taken for one. */
  | { readonly type: 'text'; readonly doubt?: string }
  | { readonly type: 'number'; readonly decimal: Decimal }
  | { readonly type: 'quantity'; readonly decimal: Decimal; readonly unit: Unit }
  /**
   * `at` is in milliseconds since 1970, and for a whole day it is that day's start. Unless the date is
   * `zoned`, it is a wall time in the facility's time zone, which readers do not know.
   */
  | { readonly type: 'date'; readonly at: number; readonly wholeDay: boolean; readonly zoned: boolean }

export interface Field {
  /** The names as they were written, outermost first, without a unit that was taken out of them. */
  readonly path: readonly string[]
  /** The value as it was written, without quotes, escapes or the space around it. */
  readonly written: string
  readonly value: Value
}

/** Where an item's fields come from, in the order in which they are listed. */
export const SOURCES = ['document', 'file'] as const

/** What search sees of a file or a metadata document. */
export interface Contents {
  readonly fields: readonly Field[]
  /** Text that belongs to no field, whose words are searchable all the same. */
  readonly prose: readonly string[]
  readonly warnings: readonly string[]
}

/** The contents of a metadata document. */
export interface Reading extends Contents {
  readonly format: 'json' | 'yaml' | 'xml' | 'text' | 'binary'
  /** The type under which a document that came without one is served, with its charset if it is text. */
  readonly mediaType: string
}

/**
 * A name in the form in which it is compared: only its letters and digits, or its punctuation if it has none.
 */
export function comparableName(name: string): string {
  const folded = name.normalize('NFKC').toLowerCase()
  return folded.replace(/[^\p{L}\p{N}]/gu, '') || encodeURIComponent(folded.trim().toWellFormed())
}
