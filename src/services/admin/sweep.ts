// The sweep: the regular cleanup of expired rows, items, uploads and unused objects. It works in bounded
// slices, and leaves what it cannot finish to the next run.

import { lte, type SQL } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import { type Description, GRACE } from '../../db/description.ts'
import { sweepMarkers } from '../../db/marker.ts'
import { looseObjects } from '../../db/schema/items.ts'
import { all, orm } from '../../db/statement.ts'
import { deleteSlice, TABLES } from '../../db/tables.ts'
import { D1_CALLS } from '../../storage/budgets.ts'
import { removeLoose } from '../items/bytes/staging.ts'
import { documentMover } from '../items/metadata/move.ts'
import { purgeExpired } from '../items/purge.ts'
import { liftEmbargoes } from '../items/sharing.ts'
import { sweepUploads } from '../items/tus/discard.ts'
import { sweepStaleShares } from '../stale-shares.ts'

// With their drawings, these take a few calls to R2.
const SLICE_OBJECTS = 1000
// The limit for each kind of work, so that one backlog does not use up the calls to D1.
const MAX_SLICES = 100
// The scheduled run reindexes after the sweep, and needs calls to D1 for that.
const SPARE_CALLS = D1_CALLS / 2

export interface Swept {
  readonly removed: Record<string, number>
  /** Whether the sweep stopped at a limit, so that the next run has more to do. */
  readonly more: boolean
}

/** Does a bounded piece of one kind of work. `removed` is left out where that is not worth reporting. */
type Slice = (ctx: Context) => Promise<{ readonly removed?: number; readonly more: boolean }>

/** Steps that only delete come first, because a full database refuses inserts until they have made room. */
const slicesOf = (ctx: Context): Record<string, Slice> => ({
  markers: async ({ db }) => ({ more: (await db.commitRepeatable(...sweepMarkers(Date.now() - GRACE)))[1] }),
  ...Object.fromEntries(expiredRows(ctx)),
  items: () => purgeExpired(ctx, Date.now() - GRACE),
  uploads: () => sweepUploads(ctx, Date.now() - GRACE),
  shares: sweepStaleShares,
  embargoes: liftEmbargoes,
  objects: sweepObjects,
  documents: documentMover(),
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
      // The local runtime takes no new request until every piece of work waits for a timer or a socket.
      await scheduler.wait(1)
    }
    swept.more = true
  })
  await runEach(ctx, steps)
  return swept
}

/** Runs all the steps in turn, even if some fail. Then throws the first failure, and logs the others. */
export async function runEach(
  ctx: Context,
  steps: readonly ((ctx: Context) => Promise<unknown>)[],
): Promise<void> {
  const failures: unknown[] = []
  for (const step of steps) await step(ctx).catch((error: unknown) => failures.push(error))
  for (const error of failures.slice(1)) ctx.later(Promise.reject(error))
  if (failures.length > 0) throw failures[0]
}

/** A step for each kind of row that expires, as the tables' descriptions say. */
function* expiredRows({ config }: Context): Generator<[kind: string, Slice]> {
  for (const description of TABLES) {
    for (const [kind, expiry] of Object.entries(description.expiry ?? {})) {
      const condition = expiry(Date.now(), config)
      if (condition) yield [kind, sweepRows(description, condition)]
    }
  }
}

const sweepRows =
  (description: Description, condition: SQL): Slice =>
  async ({ db }) => {
    const { count, deletion, most } = deleteSlice(description, condition)
    const [removed] = await db.commitRepeatable(count, deletion)
    return { removed, more: removed === most }
  }

const sweepObjects: Slice = async (ctx) => {
  const due = orm.select().from(looseObjects).where(lte(looseObjects.removeAfter, Date.now()))
  const keys = (await ctx.db.read(all(due.limit(SLICE_OBJECTS)))).map(({ key }) => key)
  if (keys.length > 0) await removeLoose(ctx, keys)
  return { removed: keys.length, more: keys.length === SLICE_OBJECTS }
}
