import type { Context } from '../context.ts'
import { audit } from '../db/schema/credentials.ts'
import { orm, run, type Statement } from '../db/statement.ts'
import type { ServiceId, UserId } from '../ids.ts'
import { type Caller, credentialOf, serviceOf, userOf } from './caller.ts'

/** Whom and which service an action concerns; all else becomes the entry's detail. Never a secret. */
export interface Subject {
  readonly user?: UserId | null | undefined
  readonly service?: ServiceId | null | undefined
  readonly [detail: string]: unknown
}

/** An audit entry, to be committed in the batch that makes the change. */
export function record(ctx: Context, caller: Caller, action: string, subject: Subject): Statement<void> {
  const { user: userId, service: serviceId, ...detail } = subject
  const actor = userOf(caller) ?? serviceOf(caller)
  const by = { actor, via: caller.kind, credentialId: credentialOf(caller), address: ctx.address }
  return run(orm.insert(audit).values({ at: Date.now(), action, ...by, userId, serviceId, detail }))
}
