import { createHash } from 'node:crypto'

export const MIB = 1024 * 1024

export const sha256 = (bytes: string | Uint8Array) => createHash('sha256').update(bytes).digest('hex')
