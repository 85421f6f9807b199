import { randomInt } from 'node:crypto'
import { sql } from 'drizzle-orm'
import { mapped, run, type Statement, selectRaw } from './statement.ts'

// The rows are tiny and adjacent. A sweep's hundred slices keep up with more commits than D1 can make.
const SLICE_MARKERS = 25_000

export interface Marker {
  /** Ends a batch, and fails it if an earlier try has committed. */
  readonly set: Statement<void>
  readonly isSet: Statement<boolean>
}

/** Every write pays for this, so its SQL is ready-made. */
export function newMarker(): Marker {
  const params = [Date.now(), randomInt(2 ** 47)]
  return {
    set: {
      sql: 'insert into commits (at, nonce) values (?, ?)',
      params,
      writes: true,
      read: () => undefined,
    },
    isSet: {
      sql: 'select 1 from commits where at = ? and nonce = ?',
      params,
      writes: false,
      read: ({ results }) => results.length > 0,
    },
  }
}

/** Removes a slice of the markers from before `cutoff`, and tells whether any are left. */
export const sweepMarkers = (cutoff: number): [Statement<void>, Statement<boolean>] => [
  run(sql`delete from commits where at <= coalesce(
    (select at from commits where at <= ${cutoff} order by at limit 1 offset ${SLICE_MARKERS}), ${cutoff})`),
  mapped(selectRaw(sql`select 1 from commits where at <= ${cutoff} limit 1`), (rows) => rows.length > 0),
]
