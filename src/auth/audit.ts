// Builds entries of the audit log, as statements for the batch that makes the change.

import type { Context } from '../context.ts'
import { audit } from '../db/schema/credentials.ts'
import { insertRow, insertRows, type Statement } from '../db/statement.ts'
import type { InstrumentId, UserId } from '../ids.ts'
import { type Caller, credentialOf, instrumentOf, userOf } from './caller.ts'

/**
 * The user and the instrument that an action concerns. All other members become the entry's detail, so they
 * must never hold a secret.
 */
export interface Subject {
  readonly user?: UserId | null | undefined
  readonly service?: InstrumentId | null | undefined
  readonly [detail: string]: unknown
}

/** An entry of the audit log, to be committed in the batch that makes the change. */
export const auditEntry = (ctx: Context, caller: Caller, action: string, subject: Subject): Statement<void> =>
  insertRow(audit, entry(ctx, caller, action, subject))

export const auditEntries = (
  ctx: Context,
  caller: Caller,
  action: string,
  subjects: Subject[],
): Statement<void>[] =>
  insertRows(
    audit,
    subjects.map((subject) => entry(ctx, caller, action, subject)),
  )

function entry(ctx: Context, caller: Caller, action: string, subject: Subject): typeof audit.$inferInsert {
  const { user: userId, service: serviceId, ...detail } = subject
  const actor = userOf(caller) ?? instrumentOf(caller)
  const by = { actor, via: caller.kind, credentialId: credentialOf(caller), address: ctx.address }
  return { at: Date.now(), action, ...by, userId, serviceId, detail }
}
