// Converts a term's keys to and from the text of a form: one key per line, as `KEY` or `KEY = UNIT`. A line
// is split at its last `=`, so a key may contain one too. It may end in `; preferred` and `; not under A, B`.

import * as z from 'zod'
import { termIn } from '../../contracts/search/terms.ts'
import type { TermKey } from '../../query/terms/term-key.ts'

const OPTIONS = /(?<preferred>; ?preferred)?(?: ?; ?not under (?<words>[^;]+))?$/i

function toLine({ key, unit, preferred, not_under = [] }: TermKey): string {
  const named = unit || key.includes('=') ? `${key} = ${unit ?? ''}`.trim() : key
  return [named, preferred && 'preferred', not_under.length > 0 && `not under ${not_under.join(', ')}`]
    .filter(Boolean)
    .join('; ')
}

export const toLines = (keys: readonly TermKey[]): string => keys.map(toLine).join('\n')

function fromLine(line: string): TermKey {
  const options = OPTIONS.exec(line)
  const { preferred, words } = options?.groups ?? {}
  const named = line.slice(0, options?.index).trim()
  const at = named.lastIndexOf('=')
  return {
    ...(at < 0
      ? { key: named }
      : { key: named.slice(0, at).trim(), unit: named.slice(at + 1).trim() || undefined }),
    ...(preferred && { preferred: true }),
    ...(words && { not_under: words.split(',').map((word) => word.trim()) }),
  }
}

export const keyLines = z.string().transform((text, issues) => {
  const lines = text.split('\n').flatMap((line) => line.trim() || [])
  const { data, error } = termIn.shape.keys.safeParse(lines.map(fromLine))
  for (const {
    path: [index, part],
    message,
  } of error?.issues ?? []) {
    issues.addIssue(
      typeof index === 'number'
        ? `In "${lines[index]?.slice(0, 80)}", the ${String(part)} ${message}.`
        : message,
    )
  }
  return data ?? z.NEVER
})
