// Mends conditions that were typed so that they are read as words: `detector:SE`, `beam voltage > 10 kV`.

import { comparableName } from '../../../formats/field.ts'
import { knownUnit } from '../../../formats/values/units.ts'
import { parseValue } from '../../../formats/values/value.ts'
import { quoted } from '../../places.ts'
import type { Simple } from '../../query.ts'
import { recordField } from '../../record-fields.ts'
import type { Edit, Fault } from '../draft.ts'
import { finds, firstFinding, glimpses, type Inquiry } from '../inquiry.ts'
import { exactKey, guessKeys, type Name, namesIn, termsMeasuring } from '../names.ts'
import { isSlip } from '../spelling.ts'

const MAX_KEY_WORDS = 4

// biome-ignore format: a table
const SPOKEN_OPERATORS = new Map([
  ['is', '='], ['equals', '='], ['of', '='], ['contains', '~'], ['like', '~'], ['above', '>'], ['over', '>'],
  ['below', '<'], ['under', '<'], ['after', '>'], ['before', '<'], ['since', '>='],
])

export async function mendPhrasing(inquiry: Inquiry): Promise<void> {
  const words = inquiry.suspects().filter((one) => one.kind === 'words' && !one.alternatives[0]?.quoted)
  if (words.length === 0) return
  const names = namesIn(await inquiry.evidence.catalogue(({ keys }) => keys.length > 0))
  const faults: Fault[] = []
  for (const word of words) {
    if (word.at <= (faults.at(-1)?.edit?.end ?? -1)) continue
    const fault =
      (await colon(inquiry, word, names)) ??
      splitKey(inquiry, word, names) ??
      restOfKey(inquiry, word, names) ??
      (await keyAsWords(inquiry, word, names)) ??
      (await bareQuantity(inquiry, word, names))
    if (fault) faults.push(fault)
  }
  inquiry.draft.mend(faults)
}

const startOf = ({ at, negated }: Simple): number => at + Number(negated)

async function colon({ draft, evidence }: Inquiry, word: Simple, names: Name[]): Promise<Fault | undefined> {
  const written = draft.positive(word)
  const [, key] = /^(@?\p{L}[\p{L}\p{N}_.-]*):(?![/\\])/u.exec(written) ?? []
  if (!key) return undefined
  const isKey = exactKey(key, names) || guessKeys(key, names).some(({ isLikely }) => isLikely)
  if (!isKey || (!written.endsWith(':') && (await glimpses(evidence, written)))) return undefined
  const at = startOf(word) + key.length
  return {
    detail: 'Put = between a key and its value. With a colon, both are words to look for.',
    edit: { at, end: at + 1 + Number(draft.text[at + 1] === ' '), text: '=' },
  }
}

/** Words in front of a key that belong to it. */
function splitKey({ draft }: Inquiry, word: Simple, names: Name[]): Fault | undefined {
  const run = [word, ...draft.wordsAfter(word)]
  const last = run.at(-1) ?? word
  const next = draft.simples[draft.simples.indexOf(last) + 1]
  if (next?.kind !== 'comparison' || next.negated || !draft.adjoin(last, next)) return undefined
  const stretch = { at: startOf(word), end: next.key.end }
  const written = draft.textOf(stretch)
  const [, name = '', unit = ''] = /^(.*?)\s*([([][^([]*[)\]])?$/s.exec(written) ?? []
  const key = run.length < MAX_KEY_WORDS ? meantKey(name, names) : undefined
  return key ? joined(name, key, { ...stretch, text: key + unit }) : undefined
}

/** Words after `has:` that belong to its key. */
function restOfKey({ draft }: Inquiry, word: Simple, names: Name[]): Fault | undefined {
  const before = draft.simples[draft.simples.indexOf(word) - 1]
  if (before?.kind !== 'has' || word.negated || !draft.adjoin(before, word)) return undefined
  const stretch = { at: before.key.at, end: word.end }
  const key = meantKey(draft.textOf(stretch), names)
  return key ? joined(draft.textOf(stretch), key, { ...stretch, text: key }) : undefined
}

const joined = (written: string, key: string, edit: Edit): Fault => ({
  detail: `A space ends a key, so write ${key} for ${written}.`,
  edit,
})

/** Stricter than a guess, since any words may stand next to each other. */
function meantKey(written: string, names: Name[]): string | undefined {
  if (written.startsWith('@')) return recordField(written) && `@${recordField(written)}`
  const exact = exactKey(written, names)
  if (exact || !written.includes(' ')) return exact
  const wanted = comparableName(written)
  // A short word in front, as in `Au detector=SE`, is no slip.
  const isWhole = (name: string): boolean => name[0] === wanted[0] && name.at(-1) === wanted.at(-1)
  const fits = (name: string): boolean => name === wanted || (isWhole(name) && isSlip(wanted, name))
  return names.find(({ spellings }) => spellings.map(comparableName).some(fits))?.key
}

/** Words do not find keys. Whatever follows the key is taken as its value, if an item has that. */
async function keyAsWords(inquiry: Inquiry, word: Simple, names: Name[]): Promise<Fault | undefined> {
  const { draft, evidence } = inquiry
  const run = [word, ...draft.wordsAfter(word)]
  for (const last of run.slice(0, MAX_KEY_WORDS).reverse()) {
    const stretch = { at: startOf(word), end: last.end }
    const written = draft.textOf(stretch)
    if (!/^@?\p{L}[\p{L}\p{N}_. -]*:?$/u.test(written)) continue
    const key = meantKey(written, names)
    if (!key) continue
    const detail = `${written} is a key, and a word finds only names and values.`
    const [first, second] = run.slice(run.indexOf(last) + 1)
    const spoken = first && second && SPOKEN_OPERATORS.get(draft.textOf(first).toLowerCase())
    if (spoken) return { detail, edit: { ...stretch, end: second.at, text: key + spoken } }
    const value = first && draft.textOf(first)
    if (value && (/^\d/.test(value) || written.endsWith(':') || (await finds(evidence, `${key}~${value}`)))) {
      if (await glimpses(evidence, quoted(`${written} ${value}`))) return undefined
      return { detail, edit: { ...stretch, end: first.at, text: `${key}=` } }
    }
    if (await glimpses(evidence, quoted(written))) return undefined
    return { detail, edit: { ...stretch, text: `has:${key}` } }
  }
  return undefined
}

/** A quantity without a key, as in `gold 15kV`. */
async function bareQuantity(inquiry: Inquiry, word: Simple, names: Name[]): Promise<Fault | undefined> {
  const { draft, evidence } = inquiry
  const [next] = draft.wordsAfter(word)
  const stretch = { at: startOf(word), end: next && knownUnit(draft.textOf(next)) ? next.end : word.end }
  const written = draft.textOf(stretch)
  const value = parseValue(written)
  if (value.type !== 'quantity' || !value.unit.known) return undefined
  const conditions = termsMeasuring(value.unit.dimension, names).map((term) => `${term}=${written}`)
  const text = await firstFinding(evidence, conditions, (condition) => condition)
  if (!text) return undefined
  return {
    detail: `Without a key, ${written} is found only where it is spelled just so.`,
    edit: { ...stretch, text },
  }
}
