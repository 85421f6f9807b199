// Mends values and words that no item has, but that are close to some that items do have.

import { comparableName } from '../../../formats/field.ts'
import { queryValue, quoted } from '../../places.ts'
import { placesOf } from '../../plan.ts'
import type { Simple, Stretch } from '../../query.ts'
import { foldCase, wordsOf } from '../../text.ts'
import { TEXTS } from '../../values/scales.ts'
import { bareAmount, hasScale, likelyUnit, respelled, unitsIn, withSymbol } from '../amounts.ts'
import { type Compared, type Fault, filterFor, replacing } from '../draft.ts'
import type { Profile } from '../evidence.ts'
import { fits } from '../fit.ts'
import { finds, firstFinding, type Inquiry, listed } from '../inquiry.ts'
import { recordKeyFor } from '../names.ts'
import { isSlip } from '../spelling.ts'

const MAX_VALUES_NAMED = 3
const MIN_PREFIX_CHARS = 3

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

/** Nothing for a condition that could not be bettered even if it found nothing, so that it costs no question. */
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
  if (!amount && !isText && !record) return undefined
  return async () =>
    (record ? await ofRecord(inquiry, one, record) : undefined) ??
    amount ??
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

const plain = (text: string): string => wordsOf(text).join(' ')

/** The key's texts in items that have these words. Unlike a comparison, words ignore accents. */
async function textsNear(
  { evidence }: Inquiry,
  { key }: Compared,
  text: string,
  isWanted: (text: string) => boolean,
): Promise<string[]> {
  const words = wordsOf(text)
  // The record's values are not all among the words, and a service may not search by words.
  const filter = key.record
    ? filterFor(`${key.written}~${quoted(text)}`, evidence.setting)
    : ({ kind: 'words', negated: false, phrases: [{ words, isPrefix: true }] } as const)
  if (!filter || words.length === 0) return []
  const places = placesOf(key, evidence.setting.vocabulary)
  return (await evidence.texts(places, filter, (texts) => texts.some(isWanted))).filter(isWanted)
}

/** A value with spaces but no quotes, as in `sample=gold film`. */
async function splitValue(inquiry: Inquiry, one: Compared, profile: Profile): Promise<Fault | undefined> {
  const { draft } = inquiry
  const operand = one.alternatives.at(-1)
  const words = draft.wordsAfter(one)
  if (!operand || operand.quoted || !words[0] || one.operator === '~' || !hasScale(profile, TEXTS))
    return undefined
  const stretches = words.map(({ end }) => ({ at: operand.at, end }))
  const stretchOf = (text: string): Stretch | undefined =>
    stretches.find((stretch) => plain(draft.textOf(stretch)) === plain(text))
  const start = draft.textOf({ at: operand.at, end: words[0].end })
  const texts = await textsNear(inquiry, one, start, (text) => stretchOf(text) !== undefined)
  const [longest] = texts.sort((a, b) => b.length - a.length)
  const stretch = longest && stretchOf(longest)
  if (!stretch) return undefined
  return {
    detail: `A space ends a value, so put ${quoted(longest)} in double quotes.`,
    edit: replacing(stretch, queryValue(longest)),
  }
}

async function otherText(inquiry: Inquiry, one: Compared, profile: Profile): Promise<Fault | undefined> {
  const { draft, evidence } = inquiry
  const { key, operator, alternatives } = one
  // A visitor is shown no user's id.
  if (key.record === 'owner' && evidence.setting.self === null) return undefined
  const values = { at: alternatives[0]?.at ?? one.end, end: one.end }
  const fault = `Nothing that you can read has ${draft.textOf(values)} as its ${key.written}.`
  const typed = alternatives.map(({ text }) => text)
  const isIn = (value: string, text: string): boolean =>
    ` ${plain(value)} `.includes(
      ` ${plain(text)}${text.length < MIN_PREFIX_CHARS || /\d$/.test(text) ? ' ' : ''}`,
    )
  const meaning = (texts: readonly string[]): Fault => {
    const text = [...new Set(texts)].map(queryValue).join('|')
    return { detail: `${fault} Did you mean ${text}?`, edit: replacing(values, text) }
  }

  const near: string[] = []
  for (const text of typed.slice(0, MAX_VALUES_NAMED))
    near.push(...(await textsNear(inquiry, one, text, (value) => isIn(value, text))))
  const known = [...new Set([...near, ...profile.texts])]
  const squeezed = (text: string): string => comparableName(plain(text))
  const spelled = (test: (typed: string, value: string) => boolean, texts = typed): string[] =>
    known.filter((value) => texts.some((text) => test(squeezed(text), squeezed(value))))

  const same = spelled((a, b) => a === b && a !== '')
  if (same.length > 0) return meaning(same.slice(0, MAX_VALUES_NAMED))
  const contains = (value: string): boolean => typed.some((text) => foldCase(value).includes(foldCase(text)))
  // `detector~SE` would also find BSE.
  const isExact = known.every((value) => contains(value) === near.includes(value))
  if (
    near.length > 0 &&
    operator === '=' &&
    near.some(contains) &&
    (isExact || near.length > MAX_VALUES_NAMED)
  ) {
    return {
      detail: `${fault} With =, the whole value must match. Use ~ for a part, as of ${quoted(near[0] ?? '')}.`,
      edit: replacing({ at: key.end, end: values.at }, '~'),
    }
  }
  if (near.length > 0) return meaning(near.slice(0, MAX_VALUES_NAMED))
  const pieces = typed.flatMap((text) => text.split(/[,;/]/))
  const members = pieces.length > typed.length ? spelled((a, b) => a === b, pieces) : []
  if (members.length > 0) return meaning(members)
  const slips = key.record === 'id' || key.record === 'sha256' ? [] : spelled(isSlip)
  if (slips.length > 0) return meaning(slips.slice(0, MAX_VALUES_NAMED))
  const range = profile.scales.length > 1 && typed.length === 1 && respelled(typed[0] ?? '', profile)
  return range ? { detail: `${fault} Did you mean ${range}?`, edit: replacing(values, range) } : undefined
}
