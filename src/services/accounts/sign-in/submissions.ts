// Remembers which forms have been submitted, so that a reload or a double click does not repeat an action.

import { eq, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import { submissions } from '../../../db/schema/credentials.ts'
import { must, orm, run } from '../../../db/statement.ts'
import { conflict, isRefusal } from '../../../problem.ts'
import { SECOND } from '../../../time.ts'

/** Runs `act` unless this form has been sent before. A form that is refused may be sent again. */
export async function once<Result>(ctx: Context, nonce: string, act: () => Promise<Result>): Promise<Result> {
  // A form only works in its own session, so its nonce need not be kept longer than a session can last.
  const expiresAt = Date.now() + ctx.config.SESSION_MAX_SECONDS * SECOND
  await ctx.db.commit(
    must(sql`not exists (select 1 from ${submissions} where ${eq(submissions.nonce, nonce)})`, () =>
      conflict('already_sent', 'That form had been sent already, so it was not done a second time.'),
    ),
    run(orm.insert(submissions).values({ nonce, expiresAt })),
  )
  try {
    return await act()
  } catch (error) {
    // Only a refusal frees the nonce. After any other error, the change may have been committed.
    if (isRefusal(error)) {
      await ctx.db.commit(run(orm.delete(submissions).where(eq(submissions.nonce, nonce))))
    }
    throw error
  }
}
