// What the rest of Matisse must know about a table, said once, beside its schema. The backup, the restore,
// the sweep, the check and every deletion read these descriptions, so none of them keeps a list of tables.

import { lte, type SQL } from 'drizzle-orm'
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core'
import type { Problem } from '../problem.ts'
import type { Part } from '../shared/backup-format.ts'
import type { Config } from '../shared/variables.ts'
import { HOUR } from '../time.ts'

export interface Description {
  readonly table: SQLiteTable
  /** The parts of a backup that hold its rows, or the reason why no backup does. */
  readonly backup: readonly BackupPart[] | string
  /** The columns that those parts leave out, each with the reason. */
  readonly leftOut?: Readonly<Record<string, string>>
  /** Every column that names a user, a group, an instrument or an item. A test looks for forgotten ones. */
  readonly references?: readonly Reference[]
  /** The rows that the sweep deletes, under the name by which it reports them. */
  readonly expiry?: Readonly<Record<string, Expiry>>
  /**
   * What the check demands of each row besides types and foreign keys, or the reason why it skips the table.
   */
  readonly rules?: readonly RowRule[] | string
  /** Whether its migration says WITHOUT ROWID, which drizzle cannot declare. */
  readonly withoutRowid?: boolean
  /** How many of its rows one batch may delete, if not `DELETED_ROWS`. */
  readonly deletedRows?: number
}

// D1 runs one query at a time, so a longer delete would hold up every sign-in.
export const DELETED_ROWS = 1000

export interface BackupPart {
  /** Its fields are in `PARTS`. The field `not_after` is in the column `notAfter`, and `user` in `userId`. */
  readonly part: Part
  /** The column of each field whose name does not follow that pattern. */
  readonly renamed?: Readonly<Record<string, SQLiteColumn>>
  /** Which rows belong in a backup, if not all. */
  readonly lasting?: () => SQL
  /** For rows so large that a page must have fewer than usual. */
  readonly pageRows?: number
}

/** What can be deleted, as the API calls it. A `service` is an instrument. */
export type Parent = 'user' | 'group' | 'service' | 'item'

export type Reference = {
  /** Holds the parent's id, or an item's number if it is an integer. */
  readonly column: SQLiteColumn
  /**
   * If `column` can name several kinds of parent, this column says which. Its value is compared with `to`.
   */
  readonly kind?: SQLiteColumn
} & (
  | { readonly to: Exclude<Parent, 'item'>; readonly onDelete: OnDelete }
  // The sweep purges items with nobody to refuse, and leaves no row behind to be a parent.
  | { readonly to: 'item'; readonly onDelete: 'delete' | 'ignore' }
)

export type OnDelete =
  /** The rows go with their parent. */
  | 'delete'
  /** Only for `credentials`, which stop working at once and are swept later. */
  | 'end'
  /** Only for `shares`, which can be too many for one batch, and whose removal the items' owners hear of. */
  | 'unshare'
  /** The rows stay. A deleted user, group or instrument keeps its own row, so they still have a parent. */
  | 'keep'
  /** The rows stay, and may well outlive their parent or lack one, as an entry of the change feed does. */
  | 'ignore'
  /** The parent cannot be deleted while it has such rows. */
  | { readonly refuse: (id: string) => Problem }

/** Gives the condition under which a row has expired, or nothing if such rows are kept for ever. */
export type Expiry = (now: number, config: Config) => SQL | undefined

// Whoever reads a row checks its expiry, so the sweep need not hurry. The delay keeps it from deleting a row
// that a request with a slow clock still takes for valid.
export const GRACE = HOUR

/** Rows expire a while after the time in this column. */
export const after =
  (end: SQLiteColumn, keptFor = GRACE): Expiry =>
  (now) =>
    lte(end, now - keptFor)

/** SQL that must be true of a row, and what it means if it is not. Null passes, as in a CHECK constraint. */
export type RowRule = readonly [holds: string, otherwise: string]

export const HASH_RULE: RowRule = [
  `length(sha256) = 64 and sha256 not glob '*[^0-9a-f]*'`,
  'sha256 is not a SHA-256',
]
