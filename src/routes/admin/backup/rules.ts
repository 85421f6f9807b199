import type { SessionCaller } from '../../../auth/caller.ts'
import { isAdmin } from '../../../auth/policy/policy.ts'
import { rule } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { notFound } from '../../../problem.ts'
import { isPart, type Part } from '../../../shared/backup-format.ts'

/** A backup holds password hashes and a restore creates credentials, so a key may do neither. */
export const adminSessions = rule<Visit, SessionCaller>(
  "an admin's session",
  (caller): caller is SessionCaller => caller.kind === 'session' && isAdmin(caller),
)

export type PartVisit = Visit & { readonly part: string }

export const namePart = (_visit: Visit, part: string): { part: string } => ({ part })

export function requirePart({ part }: PartVisit): Part {
  if (isPart(part)) return part
  throw notFound('A backup has no such part. If a newer release made it, upgrade this facility.')
}
