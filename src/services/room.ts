// D1 has a fixed maximum size, and once it is full nobody can even sign in. So Matisse refuses new data a
// little before that point.

import type { Context } from '../context.ts'
import { formatBytes } from '../shared/sizes.ts'
import { facilityFull } from '../storage/failures.ts'

// Warn early enough for an admin to delete or move data without hurry.
const WARN_FROM = 0.8

export interface Room {
  readonly bytes: number
  readonly limitBytes: number
}

export const findRoom = async ({ db, config }: Context): Promise<Room> => ({
  bytes: await db.size(),
  limitBytes: config.MAX_DATABASE_BYTES,
})

export const isFull = ({ bytes, limitBytes }: Room): boolean => bytes >= limitBytes

/** Call this before a write that stores more data. Signing in, deleting and confirming a retry skip it. */
export async function requireRoom(ctx: Context): Promise<void> {
  if (isFull(await findRoom(ctx))) throw facilityFull()
}

/** What to tell an admin, if anything. */
export function roomWarning(room: Room): string | undefined {
  const share = room.bytes / room.limitBytes
  if (share < WARN_FROM) return undefined
  const figures = `${formatBytes(room.bytes)} of ${formatBytes(room.limitBytes)}`
  const state = isFull(room)
    ? `The database is full (${figures}), and uploads are refused.`
    : `The database is ${Math.floor(100 * share)}% full (${figures}). At 100%, uploads are refused.`
  return `${state} To make room, delete items and empty the trash, or set AUDIT_KEEP_DAYS.`
}
