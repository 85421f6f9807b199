import { and, eq, sql } from 'drizzle-orm'
import { endCredentials } from '../auth/credentials/credentials.ts'
import type { Context } from '../context.ts'
import { must, run, type Statement } from '../db/statement.ts'
import { referencesTo } from '../db/tables.ts'
import type { Kind } from './retired-ids.ts'
import { dropStaleShares } from './stale-shares.ts'

/**
 * The statements that clean up after a deleted user, group or instrument, as the tables' descriptions direct.
 * Put them in the same batch as the statement that marks the row as deleted, and after it.
 */
export const followDeletion = (ctx: Context, parent: Kind, id: string): Statement<void>[] =>
  referencesTo(parent).flatMap(({ of: { table }, column, kind, onDelete }) => {
    const rows = and(kind && eq(kind, parent), eq(column, id))
    switch (onDelete) {
      case 'delete':
        return run(sql`delete from ${table} where ${rows}`)
      case 'end':
        return endCredentials(ctx, rows)
      case 'unshare':
        return dropStaleShares(ctx)
      case 'keep':
      case 'ignore':
        return []
      default:
        return must(sql`not exists (select 1 from ${table} where ${rows})`, () => onDelete.refuse(id))
    }
  })
