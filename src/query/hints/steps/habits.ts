// Mends syntax that is borrowed from other languages, and that this one reads as words or as part of a value.

import { QUOTED } from '../../keys.ts'
import { queryValue, quoted } from '../../places.ts'
import type { Stretch } from '../../query.ts'
import { wordsOf } from '../../text.ts'
import { type Draft, type Edit, type Fault, replacing } from '../draft.ts'

interface Habit {
  readonly pattern: RegExp
  readonly detail: string
  readonly better: (written: string) => string
  /** Whether it is a mistake even in a query that finds something. */
  readonly isCertain?: boolean
  /** Whether it is harmless among plain words. */
  readonly needsKey?: boolean
}

const NOT = 'Negate with a minus, as in -gold or -detector=SE.'
const EITHER = 'Put | between the values that a key may have.'
const RANGE = 'Write a range with two dots, as in 10..20kV.'
const START = String.raw`(?<=^|[\s(])`

const HABITS: readonly Habit[] = [
  {
    pattern:
      /(?<=[=~:|]\s?)['‘`][^'’`"]*['’`][,;]?(?=$|[\s)|])|(?<=^|[\s(-])['‘`][^'’`"=]+['’`](?=\s?[=<>~!])/g,
    detail: 'Only double quotes hold a key or a value together.',
    better: (written) => quoted(written.replace(/[,;]$/, '').slice(1, -1)),
  },
  {
    pattern: /(?<=\p{L})\s+in\s*[([][^()[\]",]+(?:,[^()[\]",]+)+[)\]]/giu,
    detail: EITHER,
    better: (written) => {
      const values = written.slice(written.search(/[([]/) + 1, -1).split(',')
      return `=${values.map((value) => queryValue(value.trim().replace(/^'(.*)'$/, '$1'))).join('|')}`
    },
  },
  {
    pattern: /(?<=\p{L})\s+between\s+-?\d[^\s"]*(?: [^\s\d"]{1,3})?\s+and\s+(?=-?\d)/giu,
    detail: RANGE,
    better: (written) => written.replace(/\s+between\s+/i, '=').replace(/\s+and\s+$/i, '..'),
  },
  {
    pattern: /(?<=\p{L})\s+is not\s+(?=\S)/giu,
    detail: 'Write != for "is not".',
    better: () => '!=',
  },
  {
    pattern: /(?<=\S)[,;](?=\s|$)/g,
    detail: 'Separate conditions with spaces only. A comma or a semicolon counts as part of the value.',
    better: () => '',
    needsKey: true,
  },
  {
    pattern: /(?<![!<>])=~/g,
    detail: 'To find a part of a value, write ~ without =.',
    better: () => '~',
  },
  {
    pattern: /(?<==\s?[\d.-]+(?: ?[^\s\d]{1,3})?) (?:to|-|–|\.\.) (?=\d)/g,
    detail: RANGE,
    better: () => '..',
  },
  {
    pattern: new RegExp(String.raw`${START}(?:NOT(?:\s+|(?=\())|!)(?=[\p{L}\p{N}"(@])`, 'gu'),
    detail: NOT,
    better: () => '-',
    isCertain: true,
  },
  {
    pattern: new RegExp(String.raw`${START}(?:(?:but )?not|without|except)\s+(?=[\p{L}\p{N}"(@])`, 'giu'),
    detail: NOT,
    better: () => '-',
  },
  {
    pattern: /(?<=[^\s=<>~|]\s+)(?:and|And)\s+(?=[^\s=<>~|])/g,
    detail: 'In lower case, "and" is a word to look for. A space between conditions already means AND.',
    better: () => '',
  },
  {
    // In `detector=SE or BSE`, both are values of the key.
    pattern:
      /(?<=[=~](?:"_*"|[^\s"()]+))\s+[oO]r\s+(?=(?:"_*"|[^\s"=<>~:!(-][^\s=<>~:!]*)(?:$|\s+(?![\s=<>~!])))/g,
    detail: EITHER,
    better: () => '|',
  },
  {
    pattern: /(?<=[^\s=<>~|]\s+)[oO]r(?=\s+[^\s=<>~|])/g,
    detail: 'Write OR in capitals. In lower case, it is a word to look for.',
    better: () => 'OR',
  },
]

const ALL_QUOTED = new RegExp(QUOTED, 'g')

/** `met` are the conditions that the matches meet. A word such as "and" among them was meant as a word. */
export function mendHabits(draft: Draft, met: readonly string[], onlyCertain: boolean): void {
  for (const { pattern, detail, better, isCertain, needsKey } of HABITS) {
    if (onlyCertain && !isCertain) continue
    if (needsKey && !/[=<>~:]/.test(draft.text)) continue
    // What is in quotes is meant as it is written.
    const masked = draft.text.replace(ALL_QUOTED, (text) => `"${'_'.repeat(text.length - 2)}"`)
    draft.mend(
      [...masked.matchAll(pattern)]
        .filter(([written]) => isCertain || !met.includes(written.trim().split(/\s/)[0] ?? ''))
        .map(({ index: at, 0: written }) => ({
          detail,
          edit: { at, end: at + written.length, text: better(written) },
        })),
    )
  }
  if (!onlyCertain) draft.mend(looseSigns(draft))
}

/** Signs such as `&&` are read as a word that no item has. */
function looseSigns(draft: Draft): Fault[] {
  return draft.simples.flatMap((one) => {
    if (one.kind !== 'words' || one.negated) return []
    if (one.alternatives.some(({ text, quoted }) => quoted || wordsOf(text).length > 0)) return []
    const sign = draft.textOf(one)
    if (sign === '*')
      return [{ detail: 'Leave * out. An empty query finds everything.', edit: withSpace(draft, one) }]
    const detail = `${sign} has no meaning here. A space between conditions already means AND.`
    return draft.simples.length > 1 ? [{ detail, edit: withSpace(draft, one) }] : []
  })
}

const withSpace = (draft: Draft, { at, end }: Stretch): Edit =>
  replacing({ at, end: end + Number(draft.text[end] === ' ') }, '')
