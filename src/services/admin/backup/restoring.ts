// Begins and finishes a restore, and has the guards for the time in between. writing.ts inserts the rows.

import { and, eq, type SQL, sql } from 'drizzle-orm'
import { auditEntry } from '../../../auth/audit.ts'
import type { SessionCaller } from '../../../auth/caller.ts'
import { recheck } from '../../../auth/policy/recheck.ts'
import type { Context } from '../../../context.ts'
import { users } from '../../../db/schema/accounts.ts'
import { audit } from '../../../db/schema/credentials.ts'
import type { Item } from '../../../db/schema/items.ts'
import { items } from '../../../db/schema/items.ts'
import { type Restore, restoreIsOpen, restores } from '../../../db/schema/restores.ts'
import { changes } from '../../../db/schema/sharing.ts'
import { all, must, one, orm, run, type Statement } from '../../../db/statement.ts'
import { conflict, type Problem } from '../../../problem.ts'
import { CREDENTIAL_PARTS, PART_NAMES, type Part } from '../../../shared/backup-format.ts'
import { awaitedItems } from '../../items/bytes/awaited.ts'
import { isUnexpired, newItem } from '../../items/items.ts'
import { dropRevivedShares } from '../../stale-shares.ts'
import { SOURCES } from './sources.ts'

const LISTED_AWAITED = 200
// A client may have read the change feed past the point of the backup. The numbers of new changes leap by
// this much, so that they lie above any cursor that the client can hold.
const FEED_LEAP = 1_000_000_000

export interface RestoreSource {
  readonly backupId: string
  /** The highest sequence numbers in the backup. New rows of this facility must get higher ones. */
  readonly lastItemSeq: number
  readonly lastChangeSeq: number
  readonly lastAuditSeq: number
}

export const findRestore = (): Statement<Restore | undefined> => one(orm.select().from(restores))

// A restore does not wait for the bytes of a trashed item that has expired in the meantime.
const stillAwaited = (): SQL | undefined => and(awaitedItems(), isUnexpired())

export const listAwaited = (): Statement<Item[]> =>
  all(orm.select().from(items).where(stillAwaited()).orderBy(items.seq).limit(LISTED_AWAITED))

export const hasAllBytes = (): Statement<void> =>
  must(sql`not exists (select 1 from ${items} where ${stillAwaited()})`, () =>
    conflict('bytes_awaited', 'Some items still lack their bytes. GET /admin/restore lists them.'),
  )

export const noOpenRestore = (): Problem =>
  conflict('no_restore', 'No restore is under way. POST /admin/restore begins one, in an empty facility.')

/** The guards with which every batch of a restore begins. */
export const whileOpen = (caller: SessionCaller): Statement<void>[] => [
  ...recheck(caller),
  must(restoreIsOpen(), noOpenRestore),
]

const notEmpty = (): Problem =>
  conflict('not_empty', 'This facility is not empty. Restore into a new one, with only its first admin.')

// The parts in which a new facility already has rows, from creating its first admin and their sign-in.
const OF_THE_FIRST_ADMIN: readonly Part[] = ['users', 'audit', ...CREDENTIAL_PARTS]

function isEmpty(): SQL {
  const contents = PART_NAMES.filter((part) => !OF_THE_FIRST_ADMIN.includes(part))
  const tables = [restores, ...contents.map((part) => SOURCES[part].table)]
  const unused = tables.map((table) => sql`not exists (select 1 from ${table})`)
  return sql.join([...unused, sql`not exists (select 1 from ${users} limit 1 offset 1)`], sql` and `)
}

/**
 * Makes SQLite number new items and changes from above these numbers. It never reuses the number of a row
 * that it has seen, so a placeholder is inserted and deleted at once.
 */
function useUpNumbers(caller: SessionCaller, itemSeq: number, changeSeq: number): Statement<void>[] {
  const placeholder = { id: crypto.randomUUID(), state: 'pending', seq: itemSeq } as const
  const { row } = newItem(caller, { owner: undefined, name: undefined }, placeholder)
  const change = { seq: changeSeq, at: 0, itemSeq, itemId: row.id, ownerId: row.ownerId }
  return [
    run(orm.insert(items).values(row)),
    run(orm.delete(items).where(eq(items.id, row.id))),
    run(orm.insert(changes).values({ ...change, cause: 'upload' })),
    run(orm.delete(changes).where(eq(changes.seq, changeSeq))),
  ]
}

/** Calling this again for the same backup changes nothing, and returns the existing restore. */
export async function beginRestore(
  ctx: Context,
  caller: SessionCaller,
  from: RestoreSource,
): Promise<Restore> {
  const { backupId, lastItemSeq, lastChangeSeq, lastAuditSeq } = from
  const earlier = await ctx.db.read(findRestore())
  if (earlier?.backupId === backupId) return earlier
  if (earlier?.finishedAt === null) {
    throw conflict('other_restore', `The restore of another backup, ${earlier.backupId}, is under way here.`)
  }
  const restore = {
    backupId,
    adminId: caller.userId,
    overruled: false,
    startedAt: Date.now(),
    finishedAt: null,
  }
  await ctx.db.commit(
    ...recheck(caller),
    must(isEmpty(), notEmpty),
    run(orm.insert(restores).values(restore)),
    ...useUpNumbers(caller, lastItemSeq, lastChangeSeq + FEED_LEAP),
    auditEntry(ctx, caller, 'restore.start', { backup: backupId }),
    // Renumber this facility's own audit log to follow the backup's. Going through negative numbers keeps
    // `seq` unique at every step.
    run(sql`update ${audit} set seq = -seq`),
    run(sql`update ${audit} set seq = cast(${lastAuditSeq} as integer) - seq`),
  )
  return restore
}

export async function finishRestore(ctx: Context, caller: SessionCaller): Promise<Restore> {
  const restore = await ctx.db.read(findRestore())
  if (!restore) throw noOpenRestore()
  if (restore.finishedAt !== null) return restore
  const finishedAt = Date.now()
  await ctx.db.commit(
    ...whileOpen(caller),
    hasAllBytes(),
    ...dropRevivedShares(ctx),
    run(orm.update(restores).set({ finishedAt })),
    auditEntry(ctx, caller, 'restore.finish', { backup: restore.backupId }),
  )
  return { ...restore, finishedAt }
}
