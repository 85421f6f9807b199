import { sql } from 'drizzle-orm'
import journal from '../../../migrations/meta/_journal.json'
import type { Context } from '../../context.ts'
import { selectRaw } from '../../db/statement.ts'
import { Problem, unavailable } from '../../problem.ts'

/** Throws the 503 that says what is wrong, unless D1 and R2 answer and every migration is applied. */
export async function checkHealth(ctx: Context): Promise<void> {
  const failing = (store: string) => (error: unknown) => {
    throw error instanceof Problem
      ? error
      : unavailable('storage_unavailable', `${store} does not answer.`, error)
  }
  const [applied] = await Promise.all([
    ctx.db.read(selectRaw<{ name: string }>(sql`select name from d1_migrations`)).catch(failing('D1')),
    ctx.bucket.head('health').catch(failing('R2')),
  ])
  const missing = journal.entries.find(({ tag }) => !applied.some(({ name }) => name === `${tag}.sql`))
  if (missing) throw unavailable('schema_outdated', `The migration ${missing.tag} has not been applied.`)
}
