// Explains why a query finds nothing, or more than it should, and writes a better one.

import type { Key } from '../keys.ts'
import type { Vocabulary } from '../plan.ts'
import type { Condition, Simple } from '../query.ts'
import type { Draft } from './draft.ts'
import type { Evidence, Profile } from './evidence.ts'
import { mendBareNumbers } from './steps/bare-numbers.ts'
import { mendHabits } from './steps/habits.ts'
import { mendKeys } from './steps/keys.ts'
import { mendPhrasing } from './steps/phrasing.ts'
import { mendValues } from './steps/values.ts'
import { mayHaveWiderKeys, mendWiderKeys } from './steps/wider-keys.ts'

// A key, then the spelling of its value, then the value's unit, and a last look at the result.
const MAX_ROUNDS = 4

export interface Outcome {
  readonly conditions: readonly Condition[]
  readonly hasMatches: boolean
  /** The keys of `fields` and `sort` under which the page shows no value. */
  readonly emptyColumns: readonly Key[]
}

/** Every match meets such a condition, so one match shows that its key and its value exist. */
const isShownByMatch = (one: Condition): boolean =>
  one.kind !== 'any' && !one.negated && !(one.kind === 'comparison' && one.operator === '!=')

const isBorneOut = ({ conditions, hasMatches }: Outcome): boolean =>
  hasMatches ? conditions.every(isShownByMatch) : conditions.length === 0

/** Notes the faults in the draft. `consult` is called only if the outcome leaves a doubt. */
export async function mendQuery(
  draft: Draft,
  outcome: Outcome,
  vocabulary: Vocabulary,
  consult: () => Promise<Evidence>,
): Promise<void> {
  const { conditions, hasMatches, emptyColumns } = outcome
  const plain = conditions.flatMap((one) =>
    one.kind !== 'any' && isShownByMatch(one) ? draft.textOf(one) : [],
  )
  const failed = !hasMatches && conditions.length === 1 ? plain[0] : undefined
  const isSound = isBorneOut(outcome)

  const met = hasMatches ? plain : []

  mendHabits(draft, met, isSound)
  if (isSound && emptyColumns.length === 0 && !mayHaveWiderKeys(draft))
    return mendBareNumbers(draft, vocabulary)

  const evidence = await consult()
  const suspects = (): Simple[] =>
    isSound ? [] : draft.simples.filter((one) => !met.includes(draft.textOf(one)))
  const inquiry = { draft, evidence, suspects }
  await mendPhrasing(inquiry)
  const profiles = new Map<string, Profile>()
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (!(await mendKeys(inquiry, profiles, round === 0 ? emptyColumns : []))) break
  }
  await mendWiderKeys(inquiry)
  await mendValues(inquiry, profiles, failed)
  mendBareNumbers(draft, evidence.setting.vocabulary)
}
