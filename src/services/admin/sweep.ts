import { lte, type SQL, sql } from 'drizzle-orm'
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core'
import type { Context } from '../../context.ts'
import { sweepMarkers } from '../../db/marker.ts'
import { memberships } from '../../db/schema/accounts.ts'
import {
  audit,
  credentials,
  familiarNetworks,
  passwordAttempts,
  signingKeys,
  submissions,
} from '../../db/schema/credentials.ts'
import { grants } from '../../db/schema/instruments.ts'
import { claims, looseObjects } from '../../db/schema/items.ts'
import { deviceRequests, wrongCodes } from '../../db/schema/sign-in.ts'
import { dailyUse } from '../../db/schema/totals.ts'
import { uploads } from '../../db/schema/uploads.ts'
import { all, countRows, orm, run } from '../../db/statement.ts'
import { D1_CALLS } from '../../storage/budgets.ts'
import { DAY, HOUR } from '../../time.ts'
import { today } from '../instruments/daily-use.ts'
import { removeLoose } from '../items/bytes/staging.ts'
import { purgeExpired } from '../items/purge.ts'
import { liftEmbargoes } from '../items/sharing.ts'
import { sweepUploads } from '../items/tus/discard.ts'
import { sweepStaleShares } from '../stale-shares.ts'
import { RECENT_DAYS } from './census.ts'

// D1 runs one query at a time, so a longer delete would hold up every sign-in. R2 deletes as many at once.
const SLICE_ROWS = 1000
// So that a backlog of one kind leaves calls to D1 for the other kinds.
const MAX_SLICES = 100
// The schedule reindexes with the calls that the sweep leaves.
const SPARE_CALLS = D1_CALLS / 2
// Readers check expiry themselves, so nothing is gained by racing a request whose clock is behind.
const GRACE = HOUR
// So that the access check can tell a user that their right has ended, and staff can renew it.
const ENDED_RIGHTS_KEPT_FOR = 30 * DAY

export interface Swept {
  readonly removed: Record<string, number>
  /** Whether it stopped at its limit, and the next run has more to do. */
  readonly more: boolean
}

/** Does a bounded piece of one kind of work. `removed` is left out where that is not worth reporting. */
type Slice = (ctx: Context) => Promise<{ readonly removed?: number; readonly more: boolean }>

/** Those that only delete come first, since a full database takes no insert until they have made room. */
const slicesOf = (ctx: Context): Record<string, Slice> => ({
  markers: async ({ db }) => ({ more: (await db.commitRepeatable(...sweepMarkers(Date.now() - GRACE)))[1] }),
  ...Object.fromEntries(Object.entries(expired(ctx)).map(([kind, rows]) => [kind, sweepRows(...rows)])),
  items: () => purgeExpired(ctx, Date.now() - GRACE),
  uploads: () => sweepUploads(ctx, Date.now() - GRACE),
  shares: sweepStaleShares,
  embargoes: liftEmbargoes,
  objects: sweepObjects,
})

/** Removes what has expired. Safe to run at any time, twice at once, or to stop half way. */
export async function sweep(ctx: Context): Promise<Swept> {
  const swept = { removed: {} as Record<string, number>, more: false }
  const steps = Object.entries(slicesOf(ctx)).map(([kind, slice]) => async () => {
    for (let slices = 1; ; slices++) {
      const { removed, more } = await slice(ctx)
      if (removed !== undefined) swept.removed[kind] = (swept.removed[kind] ?? 0) + removed
      if (!more) return
      if (slices === MAX_SLICES || ctx.db.callsLeft < SPARE_CALLS) break
    }
    swept.more = true
  })
  await runEach(ctx, steps)
  return swept
}

/** Runs all the steps in turn, even if some fail. Then it throws the first failure, and logs the others. */
export async function runEach(
  ctx: Context,
  steps: readonly ((ctx: Context) => Promise<unknown>)[],
): Promise<void> {
  const failures: unknown[] = []
  for (const step of steps) await step(ctx).catch((error: unknown) => failures.push(error))
  for (const error of failures.slice(1)) ctx.later(Promise.reject(error))
  if (failures.length > 0) throw failures[0]
}

/** For each kind of row, its table and the condition under which it goes. */
function expired({ config }: Context): Record<string, [SQLiteTable, SQL]> {
  const now = Date.now()
  const past = (end: SQLiteColumn, by = GRACE): [SQLiteTable, SQL] => [end.table, lte(end, now - by)]
  return {
    tickets: [credentials, sql`kind = 'ticket' and expires_at <= ${now - GRACE}`],
    credentials: [credentials, sql`kind <> 'ticket' and ends_at <= ${now - GRACE}`],
    finished_uploads: [uploads, sql`+object_key is null and expires_at <= ${now - GRACE}`],
    signing_keys: past(signingKeys.publishedUntil),
    password_attempts: past(passwordAttempts.expiresAt),
    familiar_networks: past(familiarNetworks.expiresAt),
    device_requests: past(deviceRequests.expiresAt),
    wrong_codes: past(wrongCodes.expiresAt),
    claims: past(claims.endsAt),
    submissions: past(submissions.expiresAt),
    daily_use: [dailyUse, lte(dailyUse.day, today() - RECENT_DAYS)],
    grants: past(grants.notAfter, ENDED_RIGHTS_KEPT_FOR),
    memberships: past(memberships.notAfter, ENDED_RIGHTS_KEPT_FOR),
    ...(config.AUDIT_KEEP_DAYS && { audit: past(audit.at, config.AUDIT_KEEP_DAYS * DAY) }),
  }
}

const sweepRows =
  (table: SQLiteTable, condition: SQL): Slice =>
  async ({ db }) => {
    const slice = sql`(select rowid from ${table} where ${condition} limit ${SLICE_ROWS})`
    const [removed] = await db.commitRepeatable(
      countRows(slice),
      run(sql`delete from ${table} where rowid in ${slice}`),
    )
    return { removed, more: removed === SLICE_ROWS }
  }

const sweepObjects: Slice = async (ctx) => {
  const due = orm.select().from(looseObjects).where(lte(looseObjects.removeAfter, Date.now()))
  const keys = (await ctx.db.read(all(due.limit(SLICE_ROWS)))).map(({ key }) => key)
  if (keys.length > 0) await removeLoose(ctx, keys)
  return { removed: keys.length, more: keys.length === SLICE_ROWS }
}
