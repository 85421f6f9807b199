import { note } from '../output/print.ts'

/** Why a search may not mean what its author thinks. */
export interface Hint {
  detail: string
  query?: string | null
}

export function printHints(hints: readonly Hint[]): void {
  for (const { detail, query } of hints) {
    note(`Hint: ${detail}`)
    if (query) note(`  Try this query: ${shellQuoted(query)}`)
  }
}

/** A POSIX shell gives no character a meaning between single quotes, except the quote itself. */
const shellQuoted = (text: string): string => `'${text.replaceAll("'", String.raw`'\''`)}'`
