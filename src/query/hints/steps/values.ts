// Mends values and words that no item has, but that are close to some that items do have.

import type { Key } from '../../keys.ts'
import { placeOf } from '../../places.ts'
import { termNames, type Vocabulary } from '../../plan.ts'
import type { Simple } from '../../query.ts'
import { readTermKey } from '../../terms/term-key.ts'
import { TEXTS } from '../../values/scales.ts'
import { bareAmount, hasScale, likelyUnit, unitsIn, withSymbol } from '../amounts.ts'
import { type Compared, type Fault, filterFor, replacing } from '../draft.ts'
import type { Profile } from '../evidence.ts'
import { fits } from '../fit.ts'
import { finds, firstFinding, type Inquiry, listed } from '../inquiry.ts'
import { guessKeys, namesIn, recordKeyFor } from '../names.ts'
import { otherText, splitValue } from './texts.ts'

/** `profiles` has what each condition's key holds. `failed` is a condition that is known to find nothing. */
export async function mendValues(
  inquiry: Inquiry,
  profiles: ReadonlyMap<string, Profile>,
  failed: string | undefined,
): Promise<void> {
  const { draft, evidence, suspects } = inquiry
  const doubts = suspects().flatMap((one) => {
    const profile = profiles.get(draft.positive(one))
    const mend = menderOf(inquiry, one, profile)
    // `operator!=muller` finds everything for the same reason that `operator=muller` finds nothing.
    const text = draft.positive(one).replace(/^([^=<>~]*)(?:!=|≠)/, '$1=')
    const filter = mend && filterFor(text, evidence.setting)
    return mend && filter ? [{ one, profile, mend, filter, hasFailed: text === failed }] : []
  })
  const unmet = await evidence.unmet(doubts.flatMap(({ filter, hasFailed }) => (hasFailed ? [] : filter)))
  const faults: Fault[] = []
  for (const { one, profile, mend, filter, hasFailed } of doubts) {
    if (one.at < (faults.at(-1)?.edit?.end ?? 0)) continue
    const split = one.kind === 'comparison' && profile ? await splitValue(inquiry, one, profile) : undefined
    const fault = split ?? (hasFailed || unmet.includes(filter) ? await mend() : undefined)
    if (fault) faults.push(fault)
  }
  draft.mend(faults)
}

/**
 * Nothing for a condition that could not be bettered even if it found nothing, so that it costs no question.
 */
function menderOf(
  inquiry: Inquiry,
  one: Simple,
  profile: Profile | undefined,
): (() => Promise<Fault | undefined>) | undefined {
  if (one.kind === 'words') return one.negated ? undefined : () => partOfWord(inquiry, one)
  if (one.kind === 'has' || !profile || !fits(one, profile, inquiry.evidence.setting)) return undefined
  const amount = missingUnit(one, profile)
  const isText = hasScale(profile, TEXTS) && ['=', '!=', '~'].includes(one.operator)
  const record = one.key.record ? undefined : recordKeyFor(one.key.written)
  const isOfTerm = belongsToTerm(one.key, inquiry.evidence.setting.vocabulary)
  if (!amount && !isText && !record && !isOfTerm) return undefined
  return async () =>
    (record ? await ofRecord(inquiry, one, record) : undefined) ??
    amount ??
    (isOfTerm ? await ofTerm(inquiry, one) : undefined) ??
    (isText ? await otherText(inquiry, one, profile) : undefined)
}

async function partOfWord({ draft, evidence }: Inquiry, one: Simple): Promise<Fault | undefined> {
  const word = draft.textOf(one)
  if (!/^\p{L}[\p{L}\p{N}_.-]{3,}$/u.test(word)) return undefined
  const guesses = [`${word}*`, ...(/[a-z]{3}s$/.test(word) ? [word.slice(0, -1)] : [])]
  const better = await firstFinding(evidence, guesses, (guess) => guess)
  if (!better) return undefined
  const detail = `Nothing that you can read has the whole word ${word}. Did you mean ${better}?`
  return { detail, edit: replacing(one, better) }
}

/** The metadata has a key such as `name` or `owner`, but the record's is meant. */
async function ofRecord(
  { draft, evidence }: Inquiry,
  one: Compared,
  key: string,
): Promise<Fault | undefined> {
  const edit = replacing(one.key, key)
  if (!(await finds(evidence, draft.positive(one, edit)))) return undefined
  return { detail: `${one.key.written} is a key of the metadata. The item's own is ${key}.`, edit }
}

function belongsToTerm(key: Key, vocabulary: Vocabulary): boolean {
  const [name = ''] = termNames([key])
  const members = [...vocabulary.values()].flat()
  return !vocabulary.has(name) && members.some((member) => placeOf(readTermKey(member).path).name === name)
}

/** The key is one vendor's, and another vendor's items have the value. */
async function ofTerm({ draft, evidence }: Inquiry, one: Compared): Promise<Fault | undefined> {
  const names = namesIn(await evidence.catalogue(({ keys }) => keys.length > 0))
  const terms = names.filter(({ isTerm }) => isTerm)
  const guesses = guessKeys(one.key.written, terms).filter(
    ({ key, isLikely }) => isLikely && !key.startsWith('@'),
  )
  const term = await firstFinding(evidence, guesses, ({ key }) =>
    draft.positive(one, replacing(one.key, key)),
  )
  if (!term) return undefined
  const detail = `Only some vendors write ${one.key.written}. The term ${term.key} also stands for the others' keys.`
  return { detail, edit: replacing(one.key, term.key) }
}

/** A bare number that is as large as the key's values only in a unit which not all of them are written in. */
function missingUnit({ key, operator, alternatives }: Compared, profile: Profile): Fault | undefined {
  const [operand, ...more] = alternatives
  const [main] = profile.scales
  const amount = operand && more.length === 0 && operator !== '~' ? bareAmount(operand.text) : undefined
  if (!operand || !amount || !main || key.unit || key.record) return undefined
  const symbols = unitsIn({ ...profile, scales: [main] })
  const symbol = symbols.length > 0 ? likelyUnit(amount, symbols, main) : undefined
  if (!symbol || symbols.every((one) => one === symbol)) return undefined
  return {
    detail: `Give ${key.written} a unit. Its values are in ${listed(symbols)}, and a bare number is compared with each as it is written.`,
    edit: replacing(operand, withSymbol(operand.text, symbol)),
  }
}
