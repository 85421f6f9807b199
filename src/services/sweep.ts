import { lte, type SQL, sql } from 'drizzle-orm'
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core'
import type { Context } from '../context.ts'
import { sweepMarkers } from '../db/marker.ts'
import { memberships } from '../db/schema/accounts.ts'
import { dailyUse } from '../db/schema/census.ts'
import {
  audit,
  credentials,
  familiarNetworks,
  passwordAttempts,
  signingKeys,
  submissions,
} from '../db/schema/credentials.ts'
import { grants } from '../db/schema/directory.ts'
import { deviceRequests, wrongCodes } from '../db/schema/sign-in.ts'
import { claims, items, looseObjects } from '../db/schema/store.ts'
import { uploads } from '../db/schema/uploads.ts'
import { all, mapped, orm, raw, type Statement } from '../db/statement.ts'
import { DAY, HOUR } from '../time.ts'
import { RECENT_DAYS } from './census.ts'
import { liftEmbargoes } from './sharing.ts'
import { removeLoose } from './staging.ts'
import { today } from './tally.ts'
import { purge } from './trash.ts'
import { sweepUploads } from './uploads/discard.ts'

// D1 runs one query at a time, so a longer delete would hold up every sign-in. R2 deletes as many at once.
const SLICE_ROWS = 1000
const SLICE_ITEMS = 50
// A round makes four calls to D1, which allows an invocation 50.
const MAX_ROUNDS = 8
// Readers check expiry themselves, so nothing is gained by racing a request whose clock is behind.
const GRACE = HOUR
// So that the access check can tell a user that their right has ended, and staff can renew it.
const ENDED_RIGHTS_KEPT_FOR = 30 * DAY

export interface Swept {
  readonly removed: Record<string, number>
  /** Whether it stopped at its limit, and the next run has more to do. */
  readonly more: boolean
}

/** Removes what has expired. Safe to run at any time, twice at once, or to stop half way. */
export async function sweep(ctx: Context): Promise<Swept> {
  const unfinished = await sweepUploads(ctx, Date.now() - GRACE)
  const removed: Record<string, number> = { uploads: unfinished.count }
  await ctx.db.commit(...liftEmbargoes())
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { rows, moreMarkers } = await sweepRows(ctx)
    const counts = {
      ...rows,
      items: await sweepItems(ctx),
      objects: await sweepObjects(ctx),
    }
    for (const [kind, count] of Object.entries(counts)) removed[kind] = (removed[kind] ?? 0) + count
    const full = counts.items === SLICE_ITEMS || Object.values(counts).includes(SLICE_ROWS)
    if (!full && !moreMarkers) return { removed, more: unfinished.more }
  }
  return { removed, more: true }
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

async function sweepRows(ctx: Context): Promise<{ rows: Record<string, number>; moreMarkers: boolean }> {
  const deletions = Object.entries(expired(ctx)).map(([kind, [table, condition]]) => {
    const slice = sql`select rowid from ${table} where ${condition} limit ${SLICE_ROWS}`
    return mapped(
      counted(sql`delete from ${table} where rowid in (${slice})`),
      (count) => [kind, count] as const,
    )
  })
  const [, moreMarkers, ...counts] = await ctx.db.commitRepeatable(
    ...sweepMarkers(Date.now() - GRACE),
    ...deletions,
  )
  return { rows: Object.fromEntries(counts), moreMarkers }
}

const counted = (deletion: SQL): Statement<number> =>
  mapped(raw(sql`${deletion} returning 1`), (rows) => rows.length)

async function sweepItems(ctx: Context): Promise<number> {
  const now = Date.now()
  const slice = sql`(select seq from ${items} where ${lte(items.expiresAt, now - GRACE)}
    order by expires_at, seq limit ${SLICE_ITEMS})`
  const [count] = await ctx.db.commitRepeatable(
    mapped(raw(sql`select 1 from ${slice}`), (rows) => rows.length),
    ...purge(slice),
  )
  return count
}

async function sweepObjects(ctx: Context): Promise<number> {
  const due = orm.select().from(looseObjects).where(lte(looseObjects.removeAfter, Date.now()))
  const keys = (await ctx.db.read(all(due.limit(SLICE_ROWS)))).map(({ key }) => key)
  if (keys.length > 0) await removeLoose(ctx, keys)
  return keys.length
}
