// A marker is a row of `commits` that a batch inserts along with its writes. If D1's reply is lost, the
// marker tells whether the batch committed, and keeps a retry from taking effect twice.

import { randomInt } from 'node:crypto'
import { sql } from 'drizzle-orm'
import { mapped, run, type Statement, selectRaw } from './statement.ts'

// A slice can be this large because the rows are tiny and adjacent. One sweep deletes up to a hundred slices,
// which is more markers than D1 can commit between sweeps.
const SLICE_MARKERS = 25_000

export interface Marker {
  /** Goes last in a batch, and fails the batch if an earlier try has committed. */
  readonly set: Statement<void>
  readonly isSet: Statement<boolean>
}

/** Every batch that writes needs a marker, so the SQL is written by hand to save building it. */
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
