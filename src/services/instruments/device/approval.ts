// The second step of device sign-in: a signed-in user types the user code, and approves or denies the
// request.

import { and, eq, gt, type SQL, sql } from 'drizzle-orm'
import { auditEntry } from '../../../auth/audit.ts'
import type { SessionCaller } from '../../../auth/caller.ts'
import { recheck } from '../../../auth/policy/recheck.ts'
import type { Context } from '../../../context.ts'
import { deviceRequests, wrongCodes } from '../../../db/schema/sign-in.ts'
import { must, one, orm, run } from '../../../db/statement.ts'
import { notFound, type Problem, tooMany } from '../../../problem.ts'
import { MINUTE } from '../../../time.ts'
import { checkAccess } from '../access.ts'
import { noAccess } from '../tickets.ts'
import type { DeviceRequest } from './request.ts'
import { hashUserCode } from './user-code.ts'

// A correct code does not reset the count, because anyone can request a correct code.
const MAX_WRONG_CODES = 10
const WINDOW = 15 * MINUTE

const unknownCode = (): Problem =>
  notFound('That code is wrong, used or expired. Check it, or start again on the device.')

const isWaiting = (userCodeHash: string): SQL => sql`${deviceRequests.userCodeHash} = ${userCodeHash}
  and ${deviceRequests.state} = 'pending' and ${deviceRequests.expiresAt} > ${Date.now()}`

/**
 * Finds the pending request with this code. A wrong guess is counted in the same batch that tries it, so
 * simultaneous guesses cannot get past the limit.
 */
export async function findByUserCode(
  ctx: Context,
  caller: SessionCaller,
  typed: string,
): Promise<DeviceRequest> {
  const now = Date.now()
  const waiting = isWaiting(hashUserCode(ctx, typed))
  const recent = and(eq(wrongCodes.userId, caller.userId), gt(wrongCodes.expiresAt, now))
  const [, , request] = await ctx.db.commit(
    must(sql`(select count(*) from ${wrongCodes} where ${recent}) < ${MAX_WRONG_CODES}`, () =>
      tooMany('too_many_attempts', `Too many wrong codes. Try again in ${WINDOW / MINUTE} minutes.`, WINDOW),
    ),
    run(sql`insert into ${wrongCodes} (user_id, expires_at) select ${caller.userId}, ${now + WINDOW}
      where not exists (select 1 from ${deviceRequests} where ${waiting})`),
    one(orm.select().from(deviceRequests).where(waiting)),
  )
  if (request) return request
  await ctx.db.commit(auditEntry(ctx, caller, 'device.fail', { user: caller.userId }))
  throw unknownCode()
}

/** Approves or denies the request. The first decision is final. */
export async function decide(
  ctx: Context,
  caller: SessionCaller,
  typed: string,
  decision: 'approve' | 'deny',
): Promise<DeviceRequest> {
  const request = await findByUserCode(ctx, caller, typed)
  const { serviceId: instrument, address } = request
  if (decision === 'approve' && instrument) {
    const access = await ctx.db.read(checkAccess(caller.userId, instrument))
    if (!access.allowed) throw noAccess(instrument, access)
  }
  const waiting = isWaiting(request.userCodeHash)
  const state = decision === 'approve' ? 'approved' : 'denied'
  await ctx.db.commit(
    ...recheck(caller),
    must(sql`exists (select 1 from ${deviceRequests} where ${waiting})`, unknownCode),
    run(orm.update(deviceRequests).set({ state, sessionId: caller.credentialId }).where(waiting)),
    auditEntry(ctx, caller, `device.${decision}`, {
      user: caller.userId,
      service: instrument,
      device_address: address,
    }),
  )
  return request
}
