// The words of a shard's items, in SQLite's full-text index. It keeps where each word occurs, but not the
// text.

import type { Phrase } from '../../query/plan.ts'
import { wordsOf } from '../../query/text.ts'
import type { Sql } from './blocks.ts'
import { PARTS, type Part } from './parts.ts'

// We split and fold the words ourselves. This tokenizer only splits them again at the spaces.
export const WORD_TABLES = `
  create virtual table words using fts5(text, content='', contentless_delete=1, tokenize='ascii');`

// Stands between two values, so that no phrase runs from one into the next. No word can be this sign.
const BETWEEN = ' ¦ '
// A value in SQL has at most 2 MB, and a character takes up to three bytes. A longer text takes several rows.
const ROW_CHARS = 600_000
// Longer than any phrase that fits into a query, so that none is lost between two rows.
const OVERLAP_CHARS = 8000
const ROWS_PER_PART = 32
const ROWS_PER_ITEM = PARTS.length * ROWS_PER_PART

const firstRowOf = (item: number, part: Part): number =>
  item * ROWS_PER_ITEM + PARTS.indexOf(part) * ROWS_PER_PART

export class Words {
  readonly #sql: Sql

  constructor(sql: Sql) {
    this.#sql = sql
  }

  /** Every part gets a row, even one without words, so that the check can tell when a row is lost. */
  add(item: number, part: Part, texts: readonly string[]): void {
    const all = [...new Set(texts)].map((text) => wordsOf(text).join(' ')).join(BETWEEN)
    for (let row = 0, from = 0; row < ROWS_PER_PART; row++) {
      const end = all.length - from <= ROW_CHARS ? all.length : spaceBefore(all, from, from + ROW_CHARS)
      const values = [firstRowOf(item, part) + row, all.slice(from, end)]
      this.#sql.exec('insert into words (rowid, text) values (cast(? as integer), ?)', ...values)
      if (end === all.length) break
      from = spaceBefore(all, from, end - OVERLAP_CHARS)
    }
  }

  remove(item: number, part: Part): void {
    const first = firstRowOf(item, part)
    this.#sql.exec('delete from words where rowid >= ? and rowid < ?', first, first + ROWS_PER_PART)
  }

  has(item: number, part: Part): boolean {
    return [...this.#sql.exec('select 1 from words where rowid = ?', firstRowOf(item, part))].length > 0
  }

  /** The items that have one of the phrases. An item may be listed twice. */
  find(phrases: readonly Phrase[]): number[] {
    if (phrases.length === 0) return []
    // A word has only letters, digits and marks, so it cannot end the quotes.
    const query = phrases
      .map(({ words, isPrefix }) => `"${words.join(' ')}"${isPrefix ? '*' : ''}`)
      .join(' OR ')
    const [found] = this.#sql.exec<{ items: string }>(
      `select json_group_array(rowid / ${ROWS_PER_ITEM}) as items from words where words match ?`,
      query,
    )
    return JSON.parse(found?.items ?? '[]')
  }
}

/** Where to cut at or shortly before `at`, without splitting a word of any ordinary length. */
function spaceBefore(text: string, from: number, at: number): number {
  const space = text.lastIndexOf(' ', at)
  return space > Math.max(from, at - OVERLAP_CHARS) ? space : at
}
