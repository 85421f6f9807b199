// How text is compared: without case, by its words, and against a pattern with wildcards.

const ASCII = /^[ -~]*$/

/** Text as it is compared. Going through upper case makes ß equal ss, and the last step makes ς equal σ. */
export const foldCase = (text: string): string =>
  ASCII.test(text)
    ? text.toLowerCase()
    : text.toWellFormed().normalize('NFKC').toUpperCase().toLowerCase().replaceAll('ς', 'σ')

// Scripts that put no spaces between words. Each character counts as a word, so any run of them is a phrase.
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}ー]`
const WORD = new RegExp(String.raw`${UNSPACED}|[[\p{L}\p{N}\p{M}]--${UNSPACED}]+`, 'gv')

// Unicode does not take these apart into a letter and an accent.
const PLAIN_LETTERS: Record<string, string> = { ø: 'o', ł: 'l', đ: 'd', ħ: 'h', æ: 'ae', œ: 'oe' }

/** The words of a text, without case or accents. */
export function wordsOf(text: string): string[] {
  if (ASCII.test(text)) return text.toLowerCase().match(/[a-z0-9]+/g) ?? []
  const plain = foldCase(text)
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[øłđħæœ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .normalize('NFC')
  return plain.match(WORD) ?? []
}

/**
 * The folded pieces between the wildcards of a pattern: `gold*` is `['gold', '']`, and `gold` is `['gold']`.
 */
export type Pattern = readonly string[]

/**
 * Takes each piece at the first place where it fits, so the time is linear. A regular expression's is not.
 */
export function fitsPattern(folded: string, pattern: Pattern): boolean {
  const [first = '', last = ''] = [pattern[0], pattern.at(-1)]
  if (pattern.length === 1) return folded === first
  if (!folded.startsWith(first)) return false
  let from = first.length
  for (let index = 1; index < pattern.length - 1; index++) {
    const piece = pattern[index] ?? ''
    const at = folded.indexOf(piece, from)
    if (at < 0) return false
    from = at + piece.length
  }
  return folded.length - from >= last.length && folded.endsWith(last)
}
