// The last step of device sign-in: the device polls with its device code until it gets a token.

import { and, eq, type SQL, sql } from 'drizzle-orm'
import type { SessionCaller } from '../../../auth/caller.ts'
import { type Issued, isLive } from '../../../auth/credentials/credentials.ts'
import { currentSigningKey } from '../../../auth/credentials/signing-keys.ts'
import { hashToken } from '../../../auth/credentials/tokens.ts'
import type { Context } from '../../../context.ts'
import { credentials } from '../../../db/schema/credentials.ts'
import { deviceRequests } from '../../../db/schema/sign-in.ts'
import { must, one, orm, run, type Statement } from '../../../db/statement.ts'
import { hasCode, Problem, unreadable } from '../../../problem.ts'
import { SECOND } from '../../../time.ts'
import { issue, newSession } from '../../accounts/sign-in/credentials.ts'
import { requireExisting } from '../../retired-ids.ts'
import { checkAccess } from '../access.ts'
import { findInstrument } from '../instruments.ts'
import { issueTicket } from '../tickets.ts'
import type { DeviceClient, DeviceRequest } from './request.ts'

// RFC 8628 defines this step for a client that polls too fast, and also the error codes in this file.
const SLOW_DOWN_SECONDS = 5
// The tolerance for early polls: when the network delays one poll, the next one looks early.
const JITTER = SECOND / 2

export interface Poll {
  readonly client: DeviceClient
  readonly deviceCode: string
  readonly issuer: string
  readonly agent: string | null
  readonly ttlSeconds: number | undefined
}

const unknownCode = (): Problem =>
  unreadable('invalid_grant', "The device code is unknown, used, or another client's.")

const denied = (detail: string): Problem => unreadable('access_denied', detail)
const signedOut = (): Problem => denied('The session in which the user approved has ended.')

/** Once the user has approved, issues a ticket to an instrument or a session to the `matisse` command. */
export async function redeem(ctx: Context, poll: Poll): Promise<Issued> {
  const thisOne = sql`${deviceRequests.deviceCodeHash} = ${hashToken(poll.deviceCode)}
    and ${deviceRequests.serviceId} is ${poll.client}`
  const { sessionId } = await requireApproved(ctx, thisOne)
  // The request is deleted in the batch that stores the token, so only one of simultaneous polls gets a
  // token.
  const spend = [
    must(sql`exists (select 1 from ${deviceRequests} where ${thisOne})`, unknownCode),
    run(orm.delete(deviceRequests).where(thisOne)),
  ]
  return issueFor(ctx, poll, sessionId ?? '', spend).catch((error: unknown) => {
    if (hasCode(error, 'invalid_token')) throw signedOut()
    throw error instanceof Problem && error.code === 'no_access' ? denied(error.message) : error
  })
}

async function requireApproved(ctx: Context, thisOne: SQL): Promise<DeviceRequest> {
  const now = Date.now()
  const { polledAt, intervalSeconds, state } = deviceRequests
  const early = sql`${now + JITTER} < ${polledAt} + ${intervalSeconds} * ${SECOND}`
  const note = orm
    .update(deviceRequests)
    .set({ polledAt: now, intervalSeconds: sql`${intervalSeconds} + iif(${early}, ${SLOW_DOWN_SECONDS}, 0)` })
    .where(and(thisOne, eq(state, 'pending')))
  const [request, noted] = await ctx.db.commit(
    one(orm.select().from(deviceRequests).where(thisOne)),
    one(note.returning({ intervalSeconds })),
  )
  if (!request) throw unknownCode()
  if (request.state === 'denied') throw denied('The user refused the sign-in.')
  if (request.expiresAt <= now) throw unreadable('expired_token', 'The code has expired. Start again.')
  if (!noted) return request
  throw noted.intervalSeconds > request.intervalSeconds
    ? unreadable('slow_down', `Wait ${noted.intervalSeconds} seconds between polls.`)
    : unreadable('authorization_pending', 'The user has not decided yet.')
}

/** Acts as the session that approved, so that ending that session also voids the approval. */
async function issueFor(
  ctx: Context,
  poll: Poll,
  sessionId: string,
  spend: Statement<void>[],
): Promise<Issued> {
  const { db } = ctx
  const session = await db.read(
    one(
      orm
        .select()
        .from(credentials)
        .where(and(eq(credentials.id, sessionId), isLive())),
    ),
  )
  if (!session?.userId) throw signedOut()
  const { userId } = session
  const caller: SessionCaller = { kind: 'session', credentialId: sessionId, userId, admin: false }
  // The new session ends no later than the approving one. Otherwise each session could approve the next, and
  // the maximum lifetime would never apply.
  if (!poll.client)
    return issue(ctx, caller, newSession(ctx, userId, poll.agent, session.expiresAt), { after: spend })

  const signingKey = db.defer(currentSigningKey(ctx))
  const access = db.defer(checkAccess(userId, poll.client))
  return issueTicket(ctx, caller, {
    issuer: poll.issuer,
    service: requireExisting('service', await db.read(findInstrument(poll.client))),
    access: await access.get(),
    signingKey,
    ttlSeconds: poll.ttlSeconds,
    singleUse: false,
    alongside: spend,
  })
}
