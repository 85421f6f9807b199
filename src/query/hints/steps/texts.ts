// Finds the text that was meant by a value which no item has.

import { comparableName } from '../../../formats/field.ts'
import { queryValue, quoted } from '../../places.ts'
import { placesOf } from '../../plan.ts'
import type { Stretch } from '../../query.ts'
import { foldCase, wordsOf } from '../../text.ts'
import { TEXTS } from '../../values/scales.ts'
import { hasScale, respelling } from '../amounts.ts'
import { type Compared, type Fault, filterFor, replacing, valuesOf } from '../draft.ts'
import type { Profile } from '../evidence.ts'
import { contentsOf, valueIn } from '../fit.ts'
import type { Inquiry } from '../inquiry.ts'
import { isSlip } from '../spelling.ts'

const MAX_VALUES_NAMED = 3
const MIN_PREFIX_CHARS = 3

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

/** A value with spaces but no quotes, as in `sample=gold film`, or two values without a bar between. */
export async function splitValue(
  inquiry: Inquiry,
  one: Compared,
  profile: Profile,
): Promise<Fault | undefined> {
  const { draft } = inquiry
  const operand = one.alternatives.at(-1)
  const words = draft.wordsAfter(one)
  if (!operand || operand.quoted || !words[0] || one.operator === '~' || !hasScale(profile, TEXTS))
    return undefined
  const isValue = (text: string): boolean => profile.texts.some((value) => foldCase(value) === foldCase(text))
  if (isValue(operand.text) && isValue(draft.textOf(words[0])) && inquiry.suspects().includes(words[0])) {
    const detail = 'Put | between the values that a key may have.'
    return { detail, edit: { at: one.end, end: words[0].at, text: '|' } }
  }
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

export async function otherText(
  inquiry: Inquiry,
  one: Compared,
  profile: Profile,
): Promise<Fault | undefined> {
  const { draft, evidence } = inquiry
  const { key, operator, alternatives } = one
  // A visitor is shown no user's id.
  if (key.record === 'owner' && evidence.setting.self === null) return undefined
  const values = valuesOf(one)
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
  const members =
    pieces.length > typed.length ? pieces.flatMap((piece) => spelled((a, b) => a === b, [piece])) : []
  if (members.length > 0) return meaning(members)
  const slips = key.record === 'id' || key.record === 'sha256' ? [] : spelled(isSlip)
  if (slips.length > 0) return meaning(slips.slice(0, MAX_VALUES_NAMED))
  const edit = respelling(draft, one, profile)
  if (edit && profile.scales.length > 1) return { detail: `${fault} Did you mean ${edit.text}?`, edit }
  const isStray =
    profile.scales[0]?.scale !== TEXTS && valueIn(one)?.type === 'text' && !/\d|day$/i.test(typed.join())
  return isStray ? { detail: `${fault} It has ${contentsOf(profile)}.` } : undefined
}
