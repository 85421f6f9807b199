// What all the steps that look for faults share.

import type { Simple } from '../query.ts'
import { type Draft, filterFor } from './draft.ts'
import type { Evidence } from './evidence.ts'

export interface Inquiry {
  readonly draft: Draft
  readonly evidence: Evidence
  /** The conditions that the search has not shown to be met by an item. */
  readonly suspects: () => Simple[]
}

// Each guess that is tried is a question to the index.
const MAX_TRIED = 4

/** The first of these guesses whose condition finds an item. */
export async function firstFinding<Guess>(
  evidence: Evidence,
  guesses: readonly Guess[],
  conditionOf: (guess: Guess) => string,
): Promise<Guess | undefined> {
  for (const guess of guesses.slice(0, MAX_TRIED)) {
    if (await finds(evidence, conditionOf(guess))) return guess
  }
  return undefined
}

export async function finds(evidence: Evidence, condition: string): Promise<boolean> {
  const filter = filterFor(condition, evidence.setting)
  return filter !== undefined && evidence.finds(filter)
}

export async function glimpses(evidence: Evidence, condition: string): Promise<boolean> {
  const filter = filterFor(condition, evidence.setting)
  return filter !== undefined && evidence.glimpses(filter)
}

const LIST = new Intl.ListFormat('en-GB')

export const listed = (texts: Iterable<string>): string => LIST.format(texts)
