import { lte, type SQL, sql } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import type { Context } from '../context.ts'
import { credentials, familiarNetworks, passwordAttempts, signingKeys } from '../db/schema/credentials.ts'
import { items, looseObjects, revisions } from '../db/schema/store.ts'
import { all, mapped, orm, raw, run, type Statement } from '../db/statement.ts'
import { HOUR } from '../time.ts'
import { removeLoose } from './staging.ts'

// D1 runs one query at a time, so a longer delete would hold up every sign-in. R2 deletes as many at once.
const SLICE_ROWS = 1000
const SLICE_ITEMS = 50
// A round makes four calls to D1, which allows an invocation 50.
const MAX_ROUNDS = 10
// Readers check expiry themselves, so nothing is gained by racing a request whose clock is behind.
const GRACE = HOUR

export interface Swept {
  readonly removed: Record<string, number>
  /** Whether it stopped at its limit, and the next run has more to do. */
  readonly more: boolean
}

/** Removes what has expired. Safe to run at any time, twice at once, or to stop half way. */
export async function sweep(ctx: Context): Promise<Swept> {
  const removed: Record<string, number> = {}
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const counts = {
      ...(await sweepRows(ctx)),
      items: await sweepItems(ctx),
      objects: await sweepObjects(ctx),
    }
    for (const [kind, count] of Object.entries(counts)) removed[kind] = (removed[kind] ?? 0) + count
    const full = counts.items === SLICE_ITEMS || Object.values(counts).includes(SLICE_ROWS)
    if (!full) return { removed, more: false }
  }
  return { removed, more: true }
}

const EXPIRING = {
  credentials: credentials.expiresAt,
  signing_keys: signingKeys.publishedUntil,
  password_attempts: passwordAttempts.expiresAt,
  familiar_networks: familiarNetworks.expiresAt,
}

async function sweepRows(ctx: Context): Promise<Record<string, number>> {
  const counts = await ctx.db.commit(...Object.values(EXPIRING).map(deleteExpired))
  return Object.fromEntries(Object.keys(EXPIRING).map((kind, index) => [kind, counts[index] ?? 0]))
}

function deleteExpired(end: SQLiteColumn): Statement<number> {
  const slice = sql`select rowid from ${end.table} where ${lte(end, Date.now() - GRACE)} limit ${SLICE_ROWS}`
  return counted(sql`delete from ${end.table} where rowid in (${slice})`)
}

const counted = (deletion: SQL): Statement<number> =>
  mapped(raw(sql`${deletion} returning 1`), (rows) => rows.length)

async function sweepItems(ctx: Context): Promise<number> {
  const now = Date.now()
  const slice = sql`(select seq from ${items} where ${lte(items.expiresAt, now - GRACE)}
    order by expires_at, seq limit ${SLICE_ITEMS})`
  const [, , count] = await ctx.db.commit(
    run(sql`insert into ${looseObjects} (key, remove_after)
      select object_key, ${now} from ${revisions} where item_seq in ${slice} and object_key is not null`),
    run(sql`delete from ${revisions} where item_seq in ${slice}`),
    counted(sql`delete from ${items} where seq in ${slice}`),
  )
  return count
}

async function sweepObjects(ctx: Context): Promise<number> {
  const due = orm.select().from(looseObjects).where(lte(looseObjects.removeAfter, Date.now()))
  const keys = (await ctx.db.read(all(due.limit(SLICE_ROWS)))).map(({ key }) => key)
  if (keys.length > 0) await removeLoose(ctx, keys)
  return keys.length
}
