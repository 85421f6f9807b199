import { randomBytes, scryptSync, timingSafeEqual } from 'node:crypto'

interface Cost {
  readonly N: number
  readonly r: number
  readonly p: number
}

// The OWASP setting that needs least memory (16 MiB) under the runtime's cap on N·r·p.
const COST: Cost = { N: 2 ** 14, r: 8, p: 5 }
const SALT_BYTES = 16
const KEY_BYTES = 32

// Normalized, because keyboards disagree on whether Å is one character or two.
const derive = (password: string, salt: Uint8Array, cost: Cost): Buffer =>
  scryptSync(password.normalize('NFC'), salt, KEY_BYTES, { ...cost, maxmem: 256 * cost.N * cost.r })

const format = ({ N, r, p }: Cost, salt: Buffer, key: Buffer): string =>
  ['scrypt', N, r, p, salt.toString('base64url'), key.toString('base64url')].join('$')

/** The result holds its own parameters, so that they can be raised without a migration. */
export function hashPassword(password: string): string {
  const salt = randomBytes(SALT_BYTES)
  return format(COST, salt, derive(password, salt, COST))
}

const DECOY = format(COST, Buffer.alloc(SALT_BYTES), Buffer.alloc(KEY_BYTES))

/** Takes as long without a hash as with one, so that timing does not tell who has an account. */
export function verifyPassword(password: string, hash: string | null): boolean {
  const [, N, r, p, salt = '', key = ''] = (hash ?? DECOY).split('$')
  const derived = derive(password, Buffer.from(salt, 'base64url'), {
    N: Number(N),
    r: Number(r),
    p: Number(p),
  })
  return timingSafeEqual(derived, Buffer.from(key, 'base64url')) && hash !== null
}
