// Finds the keys that no readable item has, and the values that are of the wrong kind or unit for their key.

import { type Key, wantedUnit } from '../../keys.ts'
import { queryValue } from '../../places.ts'
import { placesOf } from '../../plan.ts'
import { NUMBERS, scaleOfUnit, TEXTS } from '../../values/scales.ts'
import { hasScale, respelling, unitsIn } from '../amounts.ts'
import { type Compared, type Edit, type Fault, type Keyed, replacing, valuesOf } from '../draft.ts'
import type { Catalogue, Profile, Survey } from '../evidence.ts'
import { contentsOf, fits, valueIn } from '../fit.ts'
import { finds, firstFinding, type Inquiry } from '../inquiry.ts'
import { type Guess, guessKeys, namesIn } from '../names.ts'

const nameOf = (key: Key): string => (key.record ? key.written : (key.paths[0] ?? []).join('.'))
const isAbsent = ({ scales }: Profile): boolean => scales.length === 0
const absence = (key: Key): string => `Nothing that you can read has the key ${key.written}.`

/**
 * Mends keys and kinds. `columns` are the keys of `fields` and `sort`. A mended condition may have a second
 * fault, as `temprature>20C` has, so this returns whether to look again. It skips the conditions that are in
 * `seen`.
 */
export async function mendKeys(
  inquiry: Inquiry,
  seen: Map<string, Profile>,
  columns: readonly Key[],
): Promise<boolean> {
  const { draft, evidence, suspects } = inquiry
  const keyed = suspects().flatMap((one) =>
    one.kind === 'words' || seen.has(draft.positive(one)) ? [] : one,
  )
  const surveyOf = (key: Key, isSettled: Survey['isSettled']): Survey => ({
    places: placesOf(key, evidence.setting.vocabulary),
    isSettled,
  })
  // A condition that has been mended once is a guess anyway, so its second cure is not worth a pass.
  const isGuess = seen.size > 0
  const settles = (one: Keyed, profile: Profile): boolean =>
    fits(one, profile, evidence.setting) ||
    (isGuess &&
      one.kind === 'comparison' &&
      !isAbsent(profile) &&
      respelling(draft, one, profile) !== undefined)
  const profiles = await evidence.survey([
    ...keyed.map((one) => surveyOf(one.key, (profile) => settles(one, profile))),
    ...columns.map((key) => surveyOf(key, (profile) => fills(key, profile))),
  ])
  const faults: Fault[] = []
  for (const [at, one] of keyed.entries()) {
    const profile = profiles[at] as Profile
    seen.set(draft.positive(one), profile)
    if (fits(one, profile, evidence.setting) || (one.key.record && isAbsent(profile))) continue
    if (isAbsent(profile)) faults.push(await absentKey(inquiry, one))
    else if (one.kind === 'comparison') faults.push(await misfit(inquiry, one, profile))
  }
  for (const [at, key] of columns.entries()) {
    const profile = profiles[keyed.length + at] as Profile
    if (!fills(key, profile)) faults.push(await emptyColumn(inquiry, key, profile))
  }
  const before = draft.text
  draft.mend(faults)
  return draft.text !== before
}

function fills(key: Key, profile: Profile): boolean {
  const unit = wantedUnit(key)
  return unit ? hasScale(profile, scaleOfUnit(unit)) : !isAbsent(profile)
}

async function guessesFor({ evidence }: Inquiry, key: Key, one?: Keyed): Promise<Guess[]> {
  const guess = (catalogue: Catalogue): Guess[] =>
    guessKeys(nameOf(key), namesIn(catalogue), one && valueIn(one))
  return guess(await evidence.catalogue((catalogue) => guess(catalogue).length > 0))
}

export const withKey = ({ key }: Keyed, better: string): Edit =>
  replacing(key, key.unit ? `${better}[${key.unit.symbol.replaceAll(' ', '')}]` : better)

const findingKey = (inquiry: Inquiry, one: Keyed, guesses: readonly Guess[]): Promise<Guess | undefined> =>
  firstFinding(inquiry.evidence, guesses, ({ key }) => inquiry.draft.positive(one, withKey(one, key)))

async function absentKey(inquiry: Inquiry, one: Keyed): Promise<Fault> {
  const guesses = await guessesFor(inquiry, one.key, one)
  const likely = guesses.find(({ isLikely }) => isLikely)
  const best = (likely && guesses.length === 1 ? likely : await findingKey(inquiry, one, guesses)) ?? likely
  if (!best) return { detail: absence(one.key) }
  return { detail: `${absence(one.key)} Did you mean ${best.key}?`, edit: withKey(one, best.key) }
}

async function emptyColumn(inquiry: Inquiry, key: Key, profile: Profile): Promise<Fault> {
  if (!isAbsent(profile)) {
    return { detail: `No value converts as ${key.written} asks. The key has only ${contentsOf(profile)}.` }
  }
  const best = (await guessesFor(inquiry, key)).find(({ isLikely }) => isLikely)
  const advice = best ? ` Did you mean ${best.key}?` : ''
  return { detail: `${absence(key)} It shows and sorts nothing.${advice}` }
}

async function misfit(inquiry: Inquiry, one: Compared, profile: Profile): Promise<Fault> {
  const { draft } = inquiry
  const values = valuesOf(one)
  const fault = `${draft.textOf(values)} cannot be compared with ${one.key.written}, which has only ${contentsOf(profile)}.`
  const meaning = (edit: Edit): Fault => ({ detail: `${fault} Did you mean ${edit.text}?`, edit })

  const spelled = respelling(draft, one, profile)
  if (spelled) return meaning(spelled)
  const other = one.key.record
    ? undefined
    : await findingKey(inquiry, one, await guessesFor(inquiry, one.key, one))
  if (other) return meaning(withKey(one, other.key))

  const value = valueIn(one)
  if (one.alternatives.length > 1 || one.key.unit) return { detail: fault }
  if (value?.type === 'quantity' && hasScale(profile, NUMBERS) && unitsIn(profile).length === 0) {
    // Dropping the unit of `5ms` would be wrong by a factor of 1,000 if the instrument writes seconds.
    if (value.unit.factor !== 1)
      return { detail: `${fault} Write a bare number, in the unit that the instrument uses.` }
    return meaning(replacing(values, draft.textOf(values).replace(/ ?[^\d\s.,+-][^\d.]*(?=\.\.|$)/g, '')))
  }
  const part = `${one.key.written}~${queryValue(one.alternatives[0]?.text ?? '')}`
  const isPart = one.operator === '=' && hasScale(profile, TEXTS) && (await finds(inquiry.evidence, part))
  return isPart ? meaning(replacing({ at: one.key.at, end: one.end }, part)) : { detail: fault }
}
