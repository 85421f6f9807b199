// Works out from the tables' descriptions which table and columns hold each part of a backup.

import { getTableColumns } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import type { BackupPart, Description } from '../../../db/description.ts'
import { keyOf, TABLES } from '../../../db/tables.ts'
import { PART_NAMES, PARTS, type Part } from '../../../shared/backup-format.ts'

/** Where the current schema keeps the rows of one part. */
export interface Source extends BackupPart, Pick<Description, 'table' | 'references'> {
  /** By the name of the field in a backup. */
  readonly columns: Readonly<Record<string, SQLiteColumn>>
  /** The fields of the primary key, in its order. */
  readonly key: readonly string[]
}

const camelCase = (field: string): string =>
  field.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase())

function requireSource(part: Part): Source {
  for (const { table, backup, references } of TABLES) {
    const described = typeof backup === 'string' ? undefined : backup.find((each) => each.part === part)
    if (!described) continue
    const own: Record<string, SQLiteColumn> = getTableColumns(table)
    const columns = Object.keys(PARTS[part].shape).map((field) => {
      const column = described.renamed?.[field] ?? own[camelCase(field)] ?? own[`${camelCase(field)}Id`]
      if (!column) throw new Error(`No column holds the field ${field} of the part ${part}.`)
      return [field, column] as const
    })
    const key = keyOf(table).flatMap(
      ({ name }) => columns.find(([, column]) => column.name === name)?.[0] ?? [],
    )
    return { ...described, table, references, columns: Object.fromEntries(columns), key }
  }
  throw new Error(`No table's description names the part ${part}.`)
}

// The order of reading matters, because the facility may be in use. Items are read before their owners and
// instruments, whose rows are never removed, so every item's parents are in the backup. Rights and keys are
// read after users, so a user who is backed up as deleted has none. The change feed and the audit log come
// last, so that they cover everything in the other parts. The parts in between keep the order of `PARTS`.
const READ_FIRST: readonly Part[] = ['items', 'shares', 'revisions']
const READ_LAST: readonly Part[] = ['passwords', 'identities', 'keys', 'changes', 'audit']
const READ_BETWEEN = PART_NAMES.filter((part) => !READ_FIRST.includes(part) && !READ_LAST.includes(part))

/** In the order of reading. */
export const SOURCES = Object.fromEntries(
  [...READ_FIRST, ...READ_BETWEEN, ...READ_LAST].map((part) => [part, requireSource(part)]),
) as Readonly<Record<Part, Source>>
