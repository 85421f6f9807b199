// The keys that sign tickets. One is in use at a time, and D1 holds its private half encrypted with a key
// derived from `MATISSE_SECRET`.

import { and, desc, eq, getTableColumns, gt, isNull, or, type SQL, sql } from 'drizzle-orm'
import {
  CompactEncrypt,
  calculateJwkThumbprint,
  compactDecrypt,
  exportJWK,
  generateKeyPair,
  importJWK,
} from 'jose'
import type { Context } from '../../context.ts'
import { lookUp } from '../../db/look-up.ts'
import { prepared, preparedCondition } from '../../db/prepared.ts'
import { editConflict } from '../../db/revise.ts'
import { signingKeys } from '../../db/schema/credentials.ts'
import { all, must, orm, run, type Statement } from '../../db/statement.ts'
import { conflict, hasCode } from '../../problem.ts'
import { CLOCK_SKEW } from '../../time.ts'
import { derive } from './derive.ts'

export const ALGORITHM = 'EdDSA'
const CURVE = { kty: 'OKP', crv: 'Ed25519' } as const

export type SigningKey = typeof signingKeys.$inferSelect

export interface Signer {
  readonly id: string
  readonly privateKey: CryptoKey | Uint8Array
}

const sealingKey = (ctx: Context): Buffer => derive(ctx, 'signing key seal', 32)
const secretId = (ctx: Context): string => derive(ctx, 'secret id', 8).toString('hex')

const inUse = (secret: string | SQL): SQL | undefined =>
  and(isNull(signingKeys.publishedUntil), eq(signingKeys.secretId, secret))

const keyInUse = prepared((secret: SQL) =>
  lookUp(getTableColumns(signingKeys), sql`from ${signingKeys} where ${inUse(secret)}`),
)

/** There is none in a new facility, nor after `MATISSE_SECRET` has changed. */
export const currentSigningKey = (ctx: Context): Statement<SigningKey | undefined> => keyInUse(secretId(ctx))

/** A new key, and the statements that store it and retire all others. */
export async function replacement(ctx: Context): Promise<{ key: SigningKey; statements: Statement<void>[] }> {
  const { privateKey } = await generateKeyPair(ALGORITHM, { extractable: true })
  const { x = '', d = '' } = await exportJWK(privateKey)
  const sealer = new CompactEncrypt(Buffer.from(d)).setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
  const now = Date.now()
  const key: SigningKey = {
    id: await calculateJwkThumbprint({ ...CURVE, x }),
    publicKey: x,
    sealedPrivateKey: await sealer.encrypt(sealingKey(ctx)),
    secretId: secretId(ctx),
    createdAt: now,
    publishedUntil: null,
  }
  const publishedUntil = sql`${CLOCK_SKEW} + max(${now},
    coalesce((select expires_at from credentials where kind = 'ticket' order by expires_at desc limit 1), 0))`
  const retire = orm
    .update(signingKeys)
    .set({ sealedPrivateKey: null, publishedUntil })
    .where(isNull(signingKeys.publishedUntil))
  return { key, statements: [run(retire), run(orm.insert(signingKeys).values(key))] }
}

/** Of several requests that find no key at the same moment, one makes it and the others read it. */
async function createMissingKey(ctx: Context): Promise<SigningKey> {
  const { key, statements } = await replacement(ctx)
  const missing = sql`not exists (select 1 from ${signingKeys} where ${inUse(secretId(ctx))})`
  try {
    await ctx.db.commit(
      must(missing, () => conflict('key_exists', 'A signing key was just made.')),
      ...statements,
    )
    return key
  } catch (error) {
    const existing = hasCode(error, 'key_exists') && (await ctx.db.read(currentSigningKey(ctx)))
    if (!existing) throw error
    return existing
  }
}

// Only a finished value may be shared between requests, never a promise.
let lastSigner: Signer | undefined

export async function signerFor(ctx: Context, current: SigningKey | undefined): Promise<Signer> {
  const { id, publicKey, sealedPrivateKey } = current ?? (await createMissingKey(ctx))
  if (lastSigner?.id === id) return lastSigner
  const { plaintext } = await compactDecrypt(sealedPrivateKey ?? '', sealingKey(ctx))
  const jwk = { ...CURVE, x: publicKey, d: Buffer.from(plaintext).toString() }
  lastSigner = { id, privateKey: await importJWK(jwk, ALGORITHM) }
  return lastSigner
}

const signs = preparedCondition(
  (id: SQL) => sql`exists (select 1 from ${signingKeys} where id = ${id} and published_until is null)`,
)

/** Makes `revise` sign again if the key has been retired since it was read. */
export const stillSigns = ({ id }: Signer): Statement<void> => must(signs(id), editConflict)

export type PublicKey = typeof CURVE & { kid: string; x: string; alg: typeof ALGORITHM; use: 'sig' }

/** The key in use and those whose tickets may still be valid, newest first. */
export async function publishedKeys(ctx: Context): Promise<PublicKey[]> {
  const { publishedUntil, createdAt } = signingKeys
  const published = or(isNull(publishedUntil), gt(publishedUntil, Date.now()))
  const current = ctx.db.defer(currentSigningKey(ctx))
  const keys = ctx.db.defer(all(orm.select().from(signingKeys).where(published).orderBy(desc(createdAt))))
  // An instrument may fetch the keys before the first ticket is issued.
  if (!(await current.get())) await createMissingKey(ctx).then(keys.reload)
  return (await keys.get()).map((key) => ({
    ...CURVE,
    kid: key.id,
    x: key.publicKey,
    alg: ALGORITHM,
    use: 'sig',
  }))
}
