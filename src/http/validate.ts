import type * as z from 'zod'
import { type FieldError, invalid, unreadable } from '../problem.ts'

const MAX_REPORTED_ERRORS = 100

/**
 * Parses a query string or a form. Refuses broken escapes and repeated names, which `URLSearchParams`
 * accepts.
 */
export function parseFields(encoded: string): Record<string, string> {
  const fields = new Map<string, string>()
  for (const pair of encoded.replace(/^\?/, '').split('&')) {
    if (pair === '') continue
    const [written = ''] = pair.split('=', 1)
    const name = decodeField(written)
    if (fields.has(name)) throw invalid({ pointer: pointerTo([name]), detail: 'is given more than once' })
    fields.set(name, decodeField(pair.slice(written.length + 1)))
  }
  return Object.fromEntries(fields)
}

function decodeField(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '))
  } catch {
    throw unreadable('bad_escape', 'A parameter has broken percent-encoding. Use UTF-8, and write % as %25.')
  }
}

export function validate<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value, {
    error: (issue) => (issue.input === undefined ? 'is required' : undefined),
  })
  if (result.success) return result.data
  throw invalid(...result.error.issues.flatMap(fieldErrors).slice(0, MAX_REPORTED_ERRORS))
}

function fieldErrors(issue: z.core.$ZodIssue): FieldError[] {
  if (issue.code !== 'unrecognized_keys') return [{ pointer: pointerTo(issue.path), detail: issue.message }]
  return issue.keys.map((key) => ({
    pointer: pointerTo([...issue.path, key]),
    detail: 'is not a known field',
  }))
}

const pointerTo = (path: readonly PropertyKey[]): string =>
  path.map((name) => `/${String(name).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('')
