import { foldCase, shortened } from './postings/sortable.ts'

// Scripts that put no spaces between words. Each character counts as a word, so any run of them is a phrase.
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}ー]`
const WORD = new RegExp(String.raw`${UNSPACED}|[[\p{L}\p{N}\p{M}]--${UNSPACED}]+`, 'gv')

// Unicode does not take these apart into a letter and an accent.
const PLAIN_LETTERS: Record<string, string> = { ø: 'o', ł: 'l', đ: 'd', ħ: 'h', æ: 'ae', œ: 'oe' }

/** The words of a text, without case or accents. */
export function wordsOf(text: string): string[] {
  const plain = foldCase(text)
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[øłđħæœ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .normalize('NFC')
  return (plain.match(WORD) ?? []).map(shortened)
}

/** The spaces at both ends make a phrase match whole words only. */
export const phraseOf = (words: readonly string[]): string => ` ${words.join(' ')} `
