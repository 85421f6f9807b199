// Limits the guessing of passwords, by counting recent failures for each account and each network.

import { and, eq, gt, type SQL, sql } from 'drizzle-orm'
import ipaddr from 'ipaddr.js'
import type { Context } from '../../context.ts'
import { passwordAttempts as attempts, familiarNetworks } from '../../db/schema/credentials.ts'
import { orm, run, type Statement, selectRaw } from '../../db/statement.ts'
import { type Problem, tooMany } from '../../problem.ts'
import { DAY, MINUTE, SECOND } from '../../time.ts'
import { hashToken } from './tokens.ts'

const WINDOW = 15 * MINUTE
const FAMILIAR_FOR = 90 * DAY

/**
 * The failures allowed within the window. One network may fail less often than an account may in all, so a
 * single network cannot lock the user out.
 */
const LIMITS = {
  accountFromNetwork: 10,
  /**
   * Past this, only users who have signed in from the network before get a try, one each. They are spared
   * because a whole campus may share one address.
   */
  network: 100,
  /** Past this, a network that is new to the account gets one try, which is enough for the real user. */
  accountUnderAttack: 30,
  /** Past this, a new network gets no try. This bounds the guesses from any number of addresses. */
  account: 300,
}

// A check that is under way counts as a failure, or a burst of guesses would all be admitted before the first
// had failed. If its request dies, the check stops counting after this time.
const UNDER_WAY_FOR = 30 * SECOND
const MAX_WAITS = 40
const WAIT_MS = 250

/** A password check that may go ahead, with the statements that store each outcome. */
export interface Attempt {
  readonly succeeded: Statement<unknown>[]
  readonly failed: Statement<unknown>[]
}

interface Source {
  readonly account: string
  readonly network: string
}

/** Admits one password check, before its hash is computed, or throws 429. */
export async function beginAttempt(ctx: Context, username: string): Promise<Attempt> {
  // Hashed, because what is typed as a user name may be long, or a password.
  const source = { account: hashToken(username.toLowerCase()), network: networkOf(ctx.address) }
  const id = crypto.randomUUID()
  for (let waits = 0; waits < MAX_WAITS; waits++) {
    const now = Date.now()
    const current = gt(attempts.expiresAt, now)
    // Repeatable, so that a guess which is turned away writes nothing.
    const [, admitted, [verdict]] = await ctx.db.commitRepeatable(
      run(sql`insert into ${attempts} (id, account, network, failed, expires_at)
        select ${id}, ${source.account}, ${source.network}, 0, ${now + UNDER_WAY_FOR}
        where ${blockedUntil(source, current, now)} = 0 on conflict do nothing`),
      selectRaw(sql`select 1 from ${attempts} where id = ${id}`),
      selectRaw<{ until: number }>(
        sql`select ${blockedUntil(source, sql`${current} and failed`, now)} as until`,
      ),
    )
    if (admitted.length > 0) return outcomes(id, source, now)
    if (verdict?.until) throw throttled(verdict.until - now)
    // Only unfinished checks block this one. They may be the user's own parallel requests, so wait for them.
    await scheduler.wait(WAIT_MS * (1 + Math.random()))
  }
  throw throttled(UNDER_WAY_FOR)
}

/** When the `counted` attempts stop blocking this source; 0 if they do not block it. */
function blockedUntil(source: Source, counted: SQL, now: number): SQL {
  const limitHolds = (limit: number, ...whose: SQL[]): SQL => sql`coalesce((
    select expires_at from ${attempts} where ${and(counted, ...whose)}
    order by expires_at desc limit 1 offset ${limit - 1}), 0)`
  const account = eq(attempts.account, source.account)
  const network = eq(attempts.network, source.network)
  const familiar = sql`exists (select 1 from ${familiarNetworks}
    where account_and_network = ${pairOf(source)} and expires_at > ${now})`
  const networkSpent = limitHolds(LIMITS.network, network)
  const triedOnce = limitHolds(1, account, network)
  return sql`max(
    ${limitHolds(LIMITS.accountFromNetwork, account, network)},
    iif(${familiar}, min(${networkSpent}, ${triedOnce}), max(
      ${networkSpent},
      min(${limitHolds(LIMITS.accountUnderAttack, account)}, ${triedOnce}),
      ${limitHolds(LIMITS.account, account)})))`
}

function outcomes(id: string, source: Source, now: number): Attempt {
  const thisOne = eq(attempts.id, id)
  const typos = and(
    eq(attempts.account, source.account),
    eq(attempts.network, source.network),
    eq(attempts.failed, true),
  )
  // Forgiven failures still count against the network. Otherwise each sign-in would give a fresh start to a
  // guesser on the user's network.
  const forgive = orm.update(attempts).set({ account: '' }).where(typos)
  const expiresAt = now + FAMILIAR_FOR
  const remember = orm
    .insert(familiarNetworks)
    .values({ accountAndNetwork: pairOf(source), expiresAt })
    .onConflictDoUpdate({ target: familiarNetworks.accountAndNetwork, set: { expiresAt } })
  return {
    succeeded: [run(orm.delete(attempts).where(thisOne)), run(forgive), run(remember)],
    failed: [
      run(
        orm
          .update(attempts)
          .set({ failed: true, expiresAt: now + WINDOW })
          .where(thisOne),
      ),
    ],
  }
}

const pairOf = ({ account, network }: Source): string => `${account} ${network}`

/** An IPv6 host can pick any address of its /64. */
export function networkOf(address: string | null): string {
  if (address === null || !ipaddr.isValid(address)) return 'unknown'
  const parsed = ipaddr.process(address)
  if (parsed.kind() === 'ipv4') return parsed.toString()
  return `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`)}/64`
}

function throttled(waitMs: number): Problem {
  const seconds = Math.ceil(waitMs / SECOND)
  const detail = `Too many wrong passwords. Try again in ${seconds} seconds; sessions and keys still work.`
  return tooMany('too_many_attempts', detail, waitMs)
}
