// The first step of device sign-in (RFC 8628): a device gets a user code to show, and a device code to poll
// with.

import { and, eq, gt, type SQL, sql } from 'drizzle-orm'
import { networkOf } from '../../../auth/credentials/throttle.ts'
import { hashToken, newToken } from '../../../auth/credentials/tokens.ts'
import type { Context } from '../../../context.ts'
import { deviceRequests } from '../../../db/schema/sign-in.ts'
import { must, one, orm, run } from '../../../db/statement.ts'
import type { InstrumentId } from '../../../ids.ts'
import { type Problem, tooMany } from '../../../problem.ts'
import { MINUTE, SECOND } from '../../../time.ts'
import { hashUserCode, newUserCode } from './user-code.ts'

export type DeviceRequest = typeof deviceRequests.$inferSelect

/** An instrument, or null for the `matisse` command, which has no secret. */
export type DeviceClient = InstrumentId | null

export const LIFE_SECONDS = 600
export const INTERVAL_SECONDS = 2

// Anyone can request codes as the command, so these limits bound what strangers can store. The first is
// generous because a whole class may share one IP address.
const MAX_WAITING_PER_SOURCE = 60
const MAX_WAITING_IN_ALL = 2000

/** Only hashes of the two codes are stored. */
export async function requestCodes(
  ctx: Context,
  client: DeviceClient,
): Promise<{ deviceCode: string; userCode: string }> {
  const now = Date.now()
  const source = client ? `service ${client}` : `network ${networkOf(ctx.address)}`
  const fewerThan = (limit: number, which?: SQL): SQL => sql`not exists (select 1 from ${deviceRequests}
    where ${and(which, gt(deviceRequests.expiresAt, now))} limit 1 offset ${limit - 1})`
  const full = (): Problem =>
    tooMany('too_many_codes', 'Too many sign-ins are waiting for approval. Try again later.', MINUTE)

  const codes = { deviceCode: newToken('device_code'), userCode: newUserCode() }
  const request: DeviceRequest = {
    deviceCodeHash: hashToken(codes.deviceCode),
    userCodeHash: hashUserCode(ctx, codes.userCode),
    serviceId: client,
    source,
    address: ctx.address,
    state: 'pending',
    sessionId: null,
    intervalSeconds: INTERVAL_SECONDS,
    polledAt: 0,
    createdAt: now,
    expiresAt: now + LIFE_SECONDS * SECOND,
  }
  const [, , , stored] = await ctx.db.commit(
    must(fewerThan(MAX_WAITING_PER_SOURCE, eq(deviceRequests.source, source)), full),
    // Instruments are exempt from the overall limit, so that strangers cannot lock them out.
    must(client ? sql`true` : fewerThan(MAX_WAITING_IN_ALL), full),
    run(orm.insert(deviceRequests).values(request).onConflictDoNothing()),
    one(orm.select().from(deviceRequests).where(eq(deviceRequests.deviceCodeHash, request.deviceCodeHash))),
  )
  // If nothing was stored, another request has the same user code, so try again with new codes.
  return stored ? codes : requestCodes(ctx, client)
}
