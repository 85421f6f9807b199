// Checks and merges the rows of a roster, and reports their mistakes. It needs no database; roster.ts does
// the import.

import type { GroupId, UserId } from '../../ids.ts'
import { Problem } from '../../problem.ts'
import type { UserFields } from './users.ts'

const MAX_REPORTED_ERRORS = 100

/** One row of a roster. */
export interface Enrolment extends Pick<UserFields, 'name' | 'email' | 'quotaBytes'> {
  readonly row: number
  readonly id: UserId
  readonly memberships: readonly { group: GroupId; notAfter: number | null }[]
}

export interface RosterError {
  readonly row?: number
  readonly column?: string | undefined
  readonly detail: string
}

export function rosterProblem(mistakes: readonly RosterError[]): Problem {
  const errors = mistakes.slice(0, MAX_REPORTED_ERRORS).map(({ row, column, detail }) => {
    const token = column?.replaceAll('~', '~0').replaceAll('/', '~1')
    const pointer = [row, token].flatMap((part) => (part === undefined ? [] : `/${part}`)).join('')
    const place = row === undefined ? '' : `Row ${row}${column ? `, column ${column}` : ''}: `
    return { pointer, row, column, detail: place + detail }
  })
  const more = mistakes.length > 1 ? ` (${mistakes.length} mistakes; errors lists ${errors.length})` : ''
  return new Problem(422, 'invalid', `Nobody was imported. ${errors[0]?.detail}${more}`, {
    members: { errors },
  })
}

/**
 * Merges each user's rows. Course systems export one row for each of a user's groups, and some give the name
 * and other details only in the first.
 */
export function onePerUser(rows: readonly Enrolment[]): Enrolment[] {
  const byId = new Map<UserId, Enrolment>()
  const errors: RosterError[] = []
  for (const row of rows) {
    const first = byId.get(row.id) ?? row
    const clash = clashOf(first, row)
    if (clash) {
      const detail = `${row.id} is in row ${first.row} too, with another ${clash}.`
      errors.push({ row: row.row, column: 'id', detail })
    }
    const byGroup = new Map(
      [...first.memberships, ...row.memberships].map((joined) => [joined.group, joined]),
    )
    byId.set(row.id, {
      ...first,
      name: first.name ?? row.name,
      email: first.email ?? row.email,
      quotaBytes: first.quotaBytes ?? row.quotaBytes,
      memberships: [...byGroup.values()],
    })
  }
  if (errors.length > 0) throw rosterProblem(errors)
  return [...byId.values()]
}

/** What two rows of one user disagree on. */
function clashOf(first: Enrolment, second: Enrolment): string | undefined {
  const differ = <T>(one: T | null, other: T | null): boolean =>
    one !== null && other !== null && one !== other
  if (differ(first.name, second.name)) return 'name'
  if (differ(first.email, second.email)) return 'email'
  if (differ(first.quotaBytes, second.quotaBytes)) return 'quota'
  const joined = second.memberships.find(({ group, notAfter }) =>
    first.memberships.some((earlier) => earlier.group === group && earlier.notAfter !== notAfter),
  )
  return joined && `end for ${joined.group}`
}
