// The headers `Content-Digest` and `Repr-Digest` (RFC 9530), which let either side detect damaged bytes.

import { type Dictionary, parseDictionary } from 'structured-headers'
import * as z from 'zod'
import type { Digest } from '../../bytes.ts'
import { type Problem, unreadable } from '../../problem.ts'

const ALGORITHMS = new Map([
  ['sha-256', 'sha256'],
  ['sha-512', 'sha512'],
  ['sha', 'sha1'],
  ['md5', 'md5'],
])

const digest = z
  .string()
  .optional()
  .describe('As in `sha-256=:BASE64:`. A body that does not match is not stored.')
export const digestHeaders = z.object({ 'Content-Digest': digest, 'Repr-Digest': digest })

/** Both headers describe the same bytes here, because compressed and partial bodies are refused. */
export const declaredDigests = (request: Request): Digest[] =>
  Object.keys(digestHeaders.shape).flatMap((name) => {
    const header = request.headers.get(name)
    return header === null ? [] : parse(name, header)
  })

function parse(name: string, header: string): Digest[] {
  const malformed = (): Problem =>
    unreadable('bad_digest', `Write ${name} as sha-256=:BASE64: with both colons.`)
  const mismatch = (): Problem =>
    unreadable('digest_mismatch', `The body does not match ${name}, so nothing was stored. Send it again.`)
  const digests = [...(dictionary(header) ?? [])].flatMap(([key, [value]]) => {
    const algorithm = ALGORITHMS.get(key)
    if (!algorithm) return []
    if (!(value instanceof ArrayBuffer)) throw malformed()
    return [{ algorithm, value: new Uint8Array(value), mismatch }]
  })
  // Ignoring a header with no known algorithm would let the client believe that its bytes were checked.
  if (digests.length === 0) throw malformed()
  return digests
}

function dictionary(header: string): Dictionary | undefined {
  try {
    return parseDictionary(header)
  } catch {
    return undefined
  }
}

export const digestHeader = (sha256: string): string =>
  `sha-256=:${Buffer.from(sha256, 'hex').toString('base64')}:`
