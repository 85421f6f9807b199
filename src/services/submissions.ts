import { eq } from 'drizzle-orm'
import type { Context } from '../context.ts'
import { submissions } from '../db/schema/credentials.ts'
import { one, orm, run } from '../db/statement.ts'
import { conflict, Problem } from '../problem.ts'
import { SECOND } from '../time.ts'

/** Runs `act` unless this form has been sent before. A form that is refused may be sent again. */
export async function once<Result>(ctx: Context, nonce: string, act: () => Promise<Result>): Promise<Result> {
  // A form is bound to its session, and cannot be sent after that has ended.
  const expiresAt = Date.now() + ctx.config.SESSION_MAX_SECONDS * SECOND
  const note = orm.insert(submissions).values({ nonce, expiresAt }).onConflictDoNothing()
  const [first] = await ctx.db.commit(one(note.returning()))
  if (!first)
    throw conflict('already_sent', 'That form had been sent already, so it was not done a second time.')
  try {
    return await act()
  } catch (error) {
    // After any other error the change may have been made.
    if (error instanceof Problem && error.status < 500) {
      await ctx.db.commit(run(orm.delete(submissions).where(eq(submissions.nonce, nonce))))
    }
    throw error
  }
}
