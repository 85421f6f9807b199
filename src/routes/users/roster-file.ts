import * as z from 'zod'
import { decodeText } from '../../metadata/decode.ts'
import { type Row, readTable } from '../../metadata/table.ts'
import { unreadable } from '../../problem.ts'
import { parseJson } from '../../publisher/body.ts'
import { type Enrolment, type RosterError, rosterProblem } from '../../services/roster.ts'
import { DAY, toRfc3339 } from '../../time.ts'
import * as field from '../fields.ts'

export const MAX_ROSTER_BYTES = 2 * 1024 * 1024
// All rows go into one transaction, during which D1 answers nobody else.
const MAX_ROWS = 5000
const MAX_GROUPS = 20

/** The headings that stand for each column, by their letters and digits, the most telling first. */
const HEADINGS = {
  id: ['userid', 'username', 'login', 'loginid', 'user', 'uid', 'netid', 'account', 'id'],
  name: ['name', 'fullname', 'displayname'],
  first_name: ['firstname', 'givenname', 'forename'],
  last_name: ['lastname', 'surname', 'familyname'],
  email: ['email', 'emailaddress', 'mail'],
  groups: ['groups', 'group'],
  not_after: ['notafter', 'until', 'memberuntil', 'expires'],
  quota_bytes: ['quotabytes'],
  password: ['password'],
  admin: ['admin'],
  disabled: ['disabled'],
}
type Column = keyof typeof HEADINGS

const groupList = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(/[,;|\r\n]/).flatMap((id) => id.trim() || []) : value),
  z.array(field.groupId).max(MAX_GROUPS),
)

// A day stands for the whole of it, in UTC.
const endOfDay = z.iso.date().transform((day) => toRfc3339(Date.parse(day) + DAY))

const entry = z.strictObject({
  id: field.userId,
  name: field.line(200).nullish(),
  email: field.email.nullish(),
  groups: groupList.nullish(),
  not_after: z.preprocess((value) => endOfDay.safeParse(value).data ?? value, field.time).nullish(),
  quota_bytes: z
    .preprocess((value) => (/^\d+$/.test(String(value)) ? Number(value) : value), z.int().min(0))
    .nullish(),
  password: z.never('must be left out: each new user sets their own at their invitation link').optional(),
  admin: z.literal(false, 'must be left out: an admin is made with PATCH /users/{user}').optional(),
  disabled: z.literal(false, 'must be left out: a user is disabled with PATCH /users/{user}').optional(),
})

interface Source {
  readonly entries: { row: number; fields: unknown; error?: string | undefined }[]
  /** The heading that the file has for a field. */
  readonly headingOf: (name: string) => string
  readonly warnings: string[]
}

/** A roster as CSV or JSON. Throws a 422 with the row and column of each mistake. */
export function readRoster(
  bytes: Uint8Array,
  charset?: string,
): { enrolments: Enrolment[]; warnings: string[] } {
  const { text, guessed } = decodeText(bytes, charset)
  if (text.includes('\0')) {
    throw unreadable('not_text', 'This is no text file. If it is a workbook, save it as CSV and send that.')
  }
  const { entries, headingOf, warnings } = /^\s*(\[\s*[{\]]|\{)/.test(text) ? fromJson(text) : fromTable(text)
  if (guessed)
    warnings.push('The file is not Unicode, and was read as Windows-1252. Check names with accents.')
  if (entries.length === 0) throw rosterProblem([{ detail: 'The roster has no users.' }])
  if (entries.length > MAX_ROWS)
    throw rosterProblem([{ detail: `A roster has at most ${MAX_ROWS} rows. Split it.` }])

  const errors: RosterError[] = []
  const enrolments = entries.flatMap(({ row, fields, error }): Enrolment[] => {
    const { data, error: mistakes } = entry.safeParse(fields, {
      error: (issue) => (issue.input === undefined ? 'is required' : undefined),
      reportInput: true,
    })
    if (error) errors.push({ row, detail: error })
    else errors.push(...(mistakes?.issues ?? []).map((issue) => ({ row, ...explain(issue, headingOf) })))
    if (!data) return []
    const { id, name = null, email = null, quota_bytes: quotaBytes = null } = data
    const memberships = (data.groups ?? []).map((group) => ({ group, notAfter: data.not_after ?? null }))
    return [{ row, id, name, email, quotaBytes, memberships }]
  })
  if (errors.length > 0) throw rosterProblem(errors)
  return { enrolments, warnings }
}

function explain(issue: z.core.$ZodIssue, headingOf: Source['headingOf']): Omit<RosterError, 'row'> {
  if (issue.code === 'unrecognized_keys') return { column: issue.keys[0], detail: 'is not a known field' }
  const [name] = issue.path
  const shown =
    typeof issue.input === 'string' && name !== 'password' ? `"${issue.input.slice(0, 80)}": ` : ''
  const hint = name === 'groups' ? ' Put commas or semicolons between groups.' : ''
  return {
    column: name === undefined ? undefined : headingOf(String(name)),
    detail: shown + issue.message + hint,
  }
}

function fromJson(text: string): Source {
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

/** Where each column is. Of several that could be it, such as `ID` and `Username`, the more telling counts. */
function columnsOf(cells: readonly string[]): Map<Column, number> {
  const headings = cells.map((cell) => cell.toLowerCase().replace(/[^\p{L}\p{N}]/gu, ''))
  const found = Object.entries(HEADINGS).flatMap(([column, names]): [Column, number][] => {
    const name = names.find((candidate) => headings.includes(candidate))
    return name === undefined ? [] : [[column as Column, headings.indexOf(name)]]
  })
  return new Map(found)
}

function fromTable(text: string): Source {
  const table = readTable(text, (cells) => {
    const columns = columnsOf(cells)
    return columns.has('id') ? columns.size : 0
  })
  if (!table) {
    const detail =
      'No row names the columns. One must be headed "id" or "username"; name, email and groups may follow.'
    throw rosterProblem([{ detail }])
  }
  const headings = table.header.cells
  const columns = columnsOf(headings)
  const used = new Set(columns.values())
  const unused = headings.filter((heading, index) => heading && !used.has(index))
  return {
    entries: table.rows.map((row) => ({
      row: row.number,
      fields: fieldsOf(row, columns),
      error: row.cells.slice(headings.length).some(Boolean)
        ? 'has more cells than the header. Put a cell that holds the delimiter in double quotes.'
        : undefined,
    })),
    headingOf: (name) => headings[columns.get(name as Column) ?? -1] ?? name,
    warnings: unused.map((heading) => `The column "${heading}" was not used.`),
  }
}

function fieldsOf({ cells }: Row, columns: Map<Column, number>): Record<string, unknown> {
  const filled = [...columns].flatMap(([column, index]) => (cells[index] ? [[column, cells[index]]] : []))
  const { first_name, last_name, ...fields }: Record<string, string | undefined> = Object.fromEntries(filled)
  const unlessNo = (cell = 'no'): string | undefined => (/^(no?|false|0)$/i.test(cell) ? undefined : cell)
  // Beside a first name, a column headed "Name" holds the last.
  const parts = first_name && !columns.has('last_name') ? [first_name, fields.name] : [first_name, last_name]
  const whole = fields.name && (!first_name || fields.name.includes(first_name))
  const name = whole ? fields.name : parts.filter(Boolean).join(' ') || undefined
  return {
    ...fields,
    name: name?.replace(/\s+/g, ' '),
    admin: unlessNo(fields.admin),
    disabled: unlessNo(fields.disabled),
  }
}
