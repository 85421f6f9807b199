import { sql } from 'drizzle-orm'
import { users } from '../../db/schema/accounts.ts'
import { must, type Statement } from '../../db/statement.ts'
import type { InstrumentId } from '../../ids.ts'
import { forbidden, type Problem } from '../../problem.ts'
import { type KnownCaller, userOf } from '../caller.ts'
import { stillAuthenticated } from '../credentials/credentials.ts'
import { isAdmin } from './policy.ts'
import { managesNow } from './rights.ts'

/**
 * Guards for the start of a batch that changes rights or replaces stored data. The access rules ran before
 * the body was read, and a client can delay its body for as long as it likes. Without this second check, a
 * dismissed admin or manager could undo their own dismissal. `managed` is the instrument that the caller must
 * manage, unless they are an admin.
 */
export function recheck(caller: KnownCaller, managed?: InstrumentId): Statement<void>[] {
  const user = sql`${userOf(caller)}`
  const role = isAdmin(caller)
    ? sql`exists (select 1 from ${users} where id = ${user} and admin)`
    : managed && managesNow(user, managed)
  const lost = (): Problem => forbidden('Your role ended while this request was under way.', 'role_ended')
  return [stillAuthenticated(caller), ...(role ? [must(role, lost)] : [])]
}
