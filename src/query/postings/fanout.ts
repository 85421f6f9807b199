import { CROWDS } from './paths.ts'
import type { Posting } from './postings.ts'

const CROWDED_FROM = 8
const MAX_CROWDS = 8

/** How many rows one lookup can have to read of a document. A word is always found at once. */
export interface Fanout {
  /**
   * The names with the most values, each as `value`, with its count as `ordinal`. Counting them apart keeps
   * a spectrum from making every search of its document look expensive.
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
