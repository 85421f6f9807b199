import { sha256Of } from '../bytes.ts'
import type { Bucket } from './bucket.ts'

/**
 * A metadata document is in R2, unless release 0.1.0 stored it in its row and the sweep has not moved it yet.
 */
export interface StoredDocument {
  readonly objectKey: string | null
  readonly base64: string | null
  readonly size: number
  readonly sha256: string
}

/** Undefined if the document is lost or altered. */
export async function intactBytes(bucket: Bucket, document: StoredDocument): Promise<Uint8Array | undefined> {
  const { objectKey, base64, size, sha256 } = document
  const object = objectKey === null ? null : await bucket.get(objectKey)
  if (object && object.size !== size) return object.body.cancel().then(() => undefined)
  const bytes = object ? await object.bytes() : Buffer.from(String(base64 ?? ''), 'base64')
  return bytes.length === size && sha256Of(bytes) === sha256 ? bytes : undefined
}
