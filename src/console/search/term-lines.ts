// Converts a term's keys to and from the text of a form: one key per line, as `KEY` or `KEY = UNIT`. A line
// is split at its last `=`, so a key may contain one too.

import * as z from 'zod'
import { termIn } from '../../contracts/search/terms.ts'
import type { TermKey } from '../../query/terms/term-key.ts'

export const toLines = (keys: readonly TermKey[]): string =>
  keys.map(({ key, unit }) => (unit || key.includes('=') ? `${key} = ${unit ?? ''}`.trim() : key)).join('\n')

function fromLine(line: string): TermKey {
  const at = line.lastIndexOf('=')
  return at < 0
    ? { key: line }
    : { key: line.slice(0, at).trim(), unit: line.slice(at + 1).trim() || undefined }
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
