// Reads a roster, which is a file of users to import, for both the API and the console.

import * as z from 'zod'
import { decodeText } from '../../formats/decode.ts'
import { readWorkbook } from '../../formats/workbook.ts'
import { parseJson } from '../../http/bodies/body.ts'
import { unreadable } from '../../problem.ts'
import type { Imported } from '../../services/accounts/roster.ts'
import { type Enrolment, type RosterError, rosterProblem } from '../../services/accounts/roster-rows.ts'
import type { RosterSource } from './roster-entry.ts'
import { rosterEntryIn } from './roster-entry.ts'
import { fromTable } from './roster-table.ts'

export const MAX_ROSTER_BYTES = 2 * 1024 * 1024
// All rows are written in one transaction, which blocks every other query to D1.
const MAX_ROWS = 5000
function guessedEncoding(encoding: string): string {
  const name = encoding === 'utf-8' ? 'windows-1252' : encoding
  return `The file is not Unicode, and was read as ${name.replace(/^w/, 'W')}. Check names with accents.`
}

/** A roster as a workbook, CSV or JSON. Throws a 422 with the row and column of each mistake. */
export async function readRoster(
  bytes: Uint8Array,
  zone: string,
  charset?: string,
): Promise<{ enrolments: Enrolment[]; warnings: string[] }> {
  const sheet = await readWorkbook(bytes)
  const { entries, headingOf, warnings } = sheet ? fromTable(sheet) : fromText(bytes, charset)
  if (entries.length === 0) throw rosterProblem([{ detail: 'The roster has no users.' }])
  if (entries.length > MAX_ROWS)
    throw rosterProblem([{ detail: `A roster has at most ${MAX_ROWS} rows. Split it.` }])

  const rosterEntry = rosterEntryIn(zone)
  const errors: RosterError[] = []
  const enrolments = entries.flatMap(({ row, fields, error }): Enrolment[] => {
    const { data, error: mistakes } = rosterEntry.safeParse(fields, {
      error: (issue) => (issue.input === undefined ? 'is required' : undefined),
      reportInput: true,
    })
    if (error) errors.push({ row, detail: error })
    else errors.push(...(mistakes?.issues ?? []).map((issue) => ({ row, ...explain(issue, headingOf) })))
    if (!data) return []
    const { id, name, email = null, quota_bytes: quotaBytes = null, not_after: notAfter = null } = data
    const memberships = (data.groups ?? []).map((group) => ({ group, notAfter }))
    if (notAfter !== null && memberships.length === 0) {
      warnings.push(`Row ${row} has an end but no group. Only a membership ends; an account does not.`)
    } else if (notAfter !== null && notAfter <= Date.now()) {
      warnings.push(`Row ${row} has an end that has passed, so its groups give no access.`)
    }
    return [{ row, id, name: name || null, email, quotaBytes, memberships }]
  })
  if (errors.length > 0) throw rosterProblem(errors)
  return { enrolments, warnings }
}

function explain(issue: z.core.$ZodIssue, headingOf: RosterSource['headingOf']): Omit<RosterError, 'row'> {
  if (issue.code === 'unrecognized_keys') return { column: issue.keys[0], detail: 'is not a known field' }
  const [name] = issue.path
  const shown =
    typeof issue.input === 'string' && name !== 'password' ? `"${issue.input.slice(0, 80)}": ` : ''
  const hint = name === 'groups' && issue.code === 'custom' ? ' Put commas or semicolons between groups.' : ''
  return {
    column: name === undefined ? undefined : headingOf(String(name)),
    detail: shown + issue.message + hint,
  }
}

function fromText(bytes: Uint8Array, charset: string | undefined): RosterSource {
  const { text, encoding, guessed } = decodeText(bytes, charset)
  if (text.includes('\0')) throw unreadable('not_text', 'This is neither text nor an .xlsx workbook.')
  const source = /^\s*(\[\s*[{\]]|\{)/.test(text) ? fromJson(text) : fromTable(text)
  if (guessed) source.warnings.push(guessedEncoding(encoding))
  return source
}

function fromJson(text: string): RosterSource {
  const list = z.array(z.unknown())
  const wrapped = z.strictObject({ users: list }).transform(({ users }) => users)
  const { data } = z.union([list, wrapped]).safeParse(parseJson(text))
  if (!data) throw rosterProblem([{ detail: 'A JSON roster is an array of users, or {"users": […]}.' }])
  return {
    entries: data.map((fields, index) => ({ row: index + 1, fields })),
    headingOf: String,
    warnings: [],
  }
}

export const warningsAbout = (users: Imported['users']): string[] =>
  users.some((user) => !user.isNew && (user.name ?? user.email ?? user.quotaBytes) !== null)
    ? ['Users who exist already join the groups, but keep their name, email and quota.']
    : []
