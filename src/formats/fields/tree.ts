/** What every format is parsed into. All values are still text; `null` is the lack of one. */
export type Tree = string | null | Tree[] | Group

export interface Group {
  readonly members: Member[]
  /** The text of an XML element that also has attributes or children. */
  readonly text?: string
}

export interface Member {
  readonly name: string
  readonly tree: Tree
  /** A unit that the format gives a place of its own, such as a column. */
  readonly unit?: string
}

export interface Parsed {
  readonly tree: Tree
  readonly prose?: readonly string[]
  readonly warnings?: readonly string[]
  /** Plain spellings of the values that only the rest of the document explains, such as `4.500` for `4,500`. */
  readonly meanings?: ReadonlyMap<string, string> | undefined
}

export const isGroup = (tree: Tree): tree is Group =>
  typeof tree === 'object' && tree !== null && !Array.isArray(tree)

export const group = (name: string, members: Member[]): Member => ({ name, tree: { members } })

/** It has no value if that is undefined, or a number that is not finite. */
export function setting(name: string, value: string | number | undefined, unit?: string): Member {
  const isMissing = value === undefined || (typeof value === 'number' && !Number.isFinite(value))
  return { name, tree: isMissing ? null : String(value), unit: unit || undefined }
}

/** A document breaks its format's rules, `offset` characters into its text. */
export class Malformed extends Error {
  readonly offset: number

  constructor(reason: string, offset: number) {
    super(reason)
    this.offset = offset
  }
}
