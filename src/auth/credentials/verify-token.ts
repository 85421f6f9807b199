import { and, eq, type SQL, sql } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { lookUp } from '../../db/look-up.ts'
import { prepared } from '../../db/prepared.ts'
import { users } from '../../db/schema/accounts.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { instruments } from '../../db/schema/instruments.ts'
import { orm, run, type Statement } from '../../db/statement.ts'
import { tokenCopy } from '../../storage/edge.ts'
import { MINUTE, SECOND } from '../../time.ts'
import { deadToken, type KnownCaller, unauthenticated } from '../caller.ts'
import type { PresentedToken } from './authorization-header.ts'
import { type Credential, isLive } from './credentials.ts'

const COPY_TRUSTED_FOR = MINUTE

const touchEvery = ({ config }: Context): number =>
  Math.min(5 * MINUTE, (config.SESSION_IDLE_SECONDS * SECOND) / 4)

type Found = Omit<Credential, 'tokenHash' | 'createdAt' | 'name' | 'address' | 'itemId' | 'parentId'> & {
  admin: boolean | null
  disabled: boolean | null
} & { [Key in 'application' | 'dataAccess']: (typeof instruments.$inferSelect)[Key] | null }

/**
 * A ticket is found by its hash like any other token. A match proves that we issued exactly these bytes, so
 * no header or claim of the JWT is ever interpreted here.
 */
const findToken = prepared((tokenHash: SQL, now: SQL): Statement<Found | undefined> => {
  const { id, kind, userId, serviceId, scopes, singleUse, lastUsedAt, expiresAt, endsAt } = credentials
  const own = { id, kind, userId, serviceId, scopes, singleUse, lastUsedAt, expiresAt, endsAt }
  const { application, dataAccess } = instruments
  return lookUp(
    { ...own, admin: users.admin, disabled: users.disabled, application, dataAccess },
    sql`from ${credentials} left join ${users} on ${users.id} = ${userId}
      left join ${instruments} on ${instruments.id} = ${serviceId} where token_hash = ${tokenHash} and ${isLive(now)}`,
  )
})

/** With `SESSION_STORE=kv`, a request that only reads may be verified from a copy in KV. */
export async function verifyToken(
  ctx: Context,
  token: PresentedToken,
  onlyReads: boolean,
): Promise<KnownCaller> {
  const { tokenHash, isKey, unattended } = token
  // An automatic refresh makes no copy. The user's own requests would find that copy and never reach D1, so
  // the session would go idle while in use.
  if (ctx.config.SESSION_STORE === 'd1' || !onlyReads || isKey || unattended)
    return (await askD1(ctx, token)).caller
  return ctx.edge.through(tokenCopy(tokenHash), async () => {
    // A session that is in use has to reach D1 before it goes idle.
    const trustedUntil = Date.now() + Math.min(COPY_TRUSTED_FOR, touchEvery(ctx))
    const { caller, endsAt } = await askD1(ctx, token)
    return { value: caller, until: Math.min(trustedUntil, endsAt) }
  })
}

async function askD1(
  ctx: Context,
  { tokenHash, unattended }: PresentedToken,
): Promise<{ caller: KnownCaller; endsAt: number }> {
  const found = await ctx.db.read(findToken(tokenHash, Date.now()))
  const caller = found && !found.disabled && callerFor(found)
  if (!caller) throw deadToken()
  if (found.singleUse) {
    throw unauthenticated('invalid_token', 'A single-use ticket is only for introspection by its service.')
  }
  if (found.kind !== 'ticket' && !unattended) touch(ctx, found)
  return { caller, endsAt: found.endsAt }
}

function callerFor(found: Found): KnownCaller | undefined {
  const { id: credentialId, kind, userId, serviceId, application, dataAccess } = found
  const admin = found.admin === true
  if (kind === 'session' && userId) return { kind, credentialId, userId, admin }
  if (kind === 'key' && userId) return { kind, credentialId, userId, admin, scopes: found.scopes ?? [] }
  if (kind === 'service_key' && serviceId) return { kind, credentialId, serviceId }
  if (kind === 'ticket' && userId && serviceId && application && dataAccess) {
    return { kind, credentialId, userId, serviceId, application, dataAccess }
  }
  return undefined
}

/** Notes the use and extends a session's idle timeout, but only now and then, because D1 writes are slow. */
function touch(ctx: Context, found: Found): void {
  const now = Date.now()
  const idle = ctx.config.SESSION_IDLE_SECONDS * SECOND
  if (now - (found.lastUsedAt ?? 0) < touchEvery(ctx)) return
  const end = found.kind === 'session' ? { endsAt: Math.min(found.expiresAt, now + idle) } : {}
  const stillLive = and(eq(credentials.id, found.id), isLive())
  ctx.later(
    ctx.db.commit(
      run(
        orm
          .update(credentials)
          .set({ lastUsedAt: now, ...end })
          .where(stillLive),
      ),
    ),
  )
}
