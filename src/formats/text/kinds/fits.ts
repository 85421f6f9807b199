import type { Member, Parsed } from '../../fields/tree.ts'
import { isKnownUnit } from '../plain/cells.ts'

const CARD_LENGTH = 80
const CARD = /^(?:HIERARCH +([^=]+)|([\w-]+) *)= *(?:'([^']*(?:''[^']*)*)'|([^/]*))(?: *\/(.*))?/s

// Eight characters of key, an equals sign, one value and a comment.
const COMMENTED_CARD = /^[A-Z][A-Z\d_ -]{7}= +(?:'[^']*'|[^\s']+) +\/ +[^\s\d]/

/** Recognises FITS by its first card or, since headers are often excerpts, by the shape of most cards. */
export function isFits(text: string): boolean {
  if (/^\s*(?:SIMPLE *= +[TF]\b|XTENSION= ')/i.test(text)) return true
  const lines = text.trim().split('\n', 20)
  return lines.filter((line) => COMMENTED_CARD.test(line)).length > lines.length / 2
}

/** A FITS header, with or without line ends: `KEY = value / [unit] comment`. */
export function parseFits(text: string): Parsed {
  const lines = text.trim().split('\n')
  const cards = lines.length > 1 ? lines : (lines[0]?.match(new RegExp(`.{1,${CARD_LENGTH}}`, 'gs')) ?? [])
  const members: Member[] = []
  const prose: string[] = []
  for (const card of cards) {
    const [, long, short, string, bare = '', comment = ''] = CARD.exec(card) ?? []
    const name = long ?? short
    prose.push(name === undefined ? card : comment)
    if (name === undefined) continue
    const unit = /^\s*\[([^\]]+)\]/.exec(comment)?.[1]
    // Fortran writes the exponent of a double with a D.
    const tree = string?.replaceAll("''", "'") ?? bare.replace(/(?<=[\d.])D(?=[-+]?\d)/, 'E')
    members.push({ name, tree, unit: unit && isKnownUnit(unit) ? unit : undefined })
  }
  return {
    tree: { members },
    prose: [
      prose
        .map((part) => part.trim())
        .filter(Boolean)
        .join('\n'),
    ],
  }
}
