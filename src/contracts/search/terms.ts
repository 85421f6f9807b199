// The schema of a term of the vocabulary, and the lookup of the term that a path names.

import * as z from 'zod'
import { knownUnit } from '../../formats/values/units.ts'
import { findTerm, type TermRef } from '../../services/search/vocabulary.ts'
import { ignored, line } from '../fields.ts'
import { pathId } from '../path-ids.ts'
import type { Visit } from '../visit.ts'

const MAX_KEYS = 200
const MAX_BANNED_WORDS = 30
const TERM = /^[\p{L}\p{N}][\p{L}\p{N}_-]{0,63}$/u
export const TERM_RULE = 'A term has up to 64 letters, digits, _ and -, as in beam_voltage.'

const termKey = z.strictObject({
  key: line(200).regex(/^[^.]+(\.[^.]+)*$/, 'must be a name, or names joined by dots'),
  unit: line(40)
    .refine((unit) => knownUnit(unit) !== undefined, 'must be a known unit, such as kV')
    .nullish()
    .transform((unit) => unit ?? undefined),
  preferred: z
    .boolean()
    .optional()
    .describe('Where a file or document has such a key, the other keys do not count.'),
  not_under: z
    .array(line(40).regex(/[\p{L}\p{N}]/u, 'must have a letter or a digit'))
    .max(MAX_BANNED_WORDS)
    .optional()
    .describe('The key does not count inside a section whose name contains one of these words.'),
})

export const termIn = z.strictObject({
  keys: z.array(termKey).min(1).max(MAX_KEYS),
  ...ignored('term', 'url'),
})

export const parseTerm = (text: string): string | undefined => (TERM.test(text) ? text : undefined)

export function nameTerm(visit: Visit, segment: string): { term: string; row: TermRef } {
  const term = pathId(visit, 'term', parseTerm(segment), TERM_RULE)
  return { term, row: visit.ctx.db.defer(findTerm(term)) }
}
