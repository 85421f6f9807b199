// Counts a document's postings under each name, so that a search can estimate how many rows it will read.

import { CROWDS } from './paths.ts'
import type { Posting } from './postings.ts'

const CROWDED_FROM = 8
const MAX_CROWDS = 8

/** The most rows of a document that one lookup may have to read. Words do not count: each takes one row. */
export interface Fanout {
  /**
   * A posting for each of the names with the most values: `value` is the name, and `ordinal` its count. They
   * are counted apart so that a spectrum does not make every search of its document look expensive.
   */
  readonly crowds: readonly Posting[]
  /** The most under any other name. */
  readonly fanout: number
}

export function fanoutOf(postings: readonly Posting[]): Fanout {
  const counts = new Map<string, number>()
  for (const { name, folded } of postings) if (folded !== null) counts.set(name, (counts.get(name) ?? 0) + 1)
  const ranked = [...counts].sort(([, a], [, b]) => b - a)
  const crowds = ranked
    .slice(0, MAX_CROWDS)
    .filter(([, count]) => count >= CROWDED_FROM)
    .map(([value, ordinal]) => ({ name: CROWDS, parents: '', value, ordinal, folded: null, shown: null }))
  return { crowds, fanout: ranked[crowds.length]?.[1] ?? 1 }
}
