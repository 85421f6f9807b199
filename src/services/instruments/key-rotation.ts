// Replaces the key that signs tickets.

import { isNotNull } from 'drizzle-orm'
import { auditEntry } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { endCredentials, ofKind } from '../../auth/credentials/credentials.ts'
import { replacement, type SigningKey } from '../../auth/credentials/signing-keys.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { Context } from '../../context.ts'
import { signingKeys } from '../../db/schema/credentials.ts'
import { orm, run } from '../../db/statement.ts'

/** Issued tickets stay valid, unless `revoke` says that the old keys may have been stolen. */
export async function rotateSigningKey(
  ctx: Context,
  caller: KnownCaller,
  revoke: boolean,
): Promise<SigningKey> {
  const { key, statements } = await replacement(ctx)
  const distrust = [
    run(orm.delete(signingKeys).where(isNotNull(signingKeys.publishedUntil))),
    endCredentials(ctx, ofKind('ticket')),
  ]
  await ctx.db.commit(
    ...recheck(caller),
    ...statements,
    ...(revoke ? distrust : []),
    auditEntry(ctx, caller, 'signing_key.rotate', { kid: key.id, revoke }),
  )
  return key
}
