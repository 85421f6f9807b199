// What a shard knows of its own progress. It is saved after the blocks, so a crash only repeats a slice.

import { SHARD_ITEMS } from '../../db/schema/search.ts'
import { READERS_VERSION } from '../../formats/read-document.ts'
import type { Sql } from '../store/blocks.ts'
import { STORE_TABLES } from '../store/store.ts'
import type { Cursor } from './source.ts'

/** Raise this whenever the same fields would be stored differently. Every shard is then built again. */
const LAYOUT_VERSION = 2

export interface State {
  readonly layout: number
  readonly readers: number
  readonly shard: number
  /**
   * The last entry of the feed that is applied. Null until the first slice of a scan has found the feed's
   * end.
   */
  readonly cursor: Cursor | null
  /** The number of the next item to compare with D1, while the shard goes through all of them. */
  readonly scanFrom: number | null
  /** From 0 to 1. Below 1 the shard lacks items, and answers no search. */
  readonly built: number
  readonly startedAt: number
  /** If R2 had lost some files or documents when they were to be read: the offset from which to try them again. */
  readonly retryFrom: number | null
  /** Whether the check has found it wrong, so that the next reindex throws it away. */
  readonly isCondemned: boolean
  /** Left by a slice that died: the item whose file it was reading, if it noted that, and how often it has tried. */
  readonly reading?: { readonly seq: number | null; readonly tries: number } | undefined
}

/** Of a shard that has yet to compare any item with D1, whatever it may hold. */
export const firstState = (shard: number): State => ({
  layout: LAYOUT_VERSION,
  readers: READERS_VERSION,
  shard,
  cursor: null,
  scanFrom: shard * SHARD_ITEMS,
  built: 0,
  startedAt: Date.now(),
  retryFrom: null,
  isCondemned: false,
})

/** Undefined if the shard is empty, or holds nothing that this release can use. */
export function loadState(sql: Sql): State | undefined {
  const state = readState(sql)
  if (state?.layout !== LAYOUT_VERSION) return undefined
  if (state.readers === READERS_VERSION) return state
  // Newer readers go through the items again, while the shard goes on answering from what it has.
  return { ...state, readers: READERS_VERSION, scanFrom: state.shard * SHARD_ITEMS }
}

function readState(sql: Sql): State | undefined {
  try {
    const [row] = sql.exec<{ json: string }>('select json from state where json_valid(json)')
    return row && JSON.parse(row.json)
  } catch (error) {
    if (/no such table|SQLITE_(CORRUPT|NOTADB)/.test(String(error))) return undefined
    throw error
  }
}

export function saveState(sql: Sql, state: State): void {
  sql.exec('update state set json = ?', JSON.stringify(state))
}

/** Call it in a transaction, on an empty database. */
export function createShard(sql: Sql, state: State): void {
  sql.exec(`${STORE_TABLES} create table state (json); insert into state values (null);`)
  saveState(sql, state)
}
