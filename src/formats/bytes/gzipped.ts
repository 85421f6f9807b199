// Some formats are usually kept in gzip files. Only as much of one is unpacked as a reader asks for.

import { constants, gunzipSync } from 'node:zlib'
import { MAX_PIECE_BYTES, type Source } from '../source.ts'
import { hasSignature } from './signature.ts'
import { inflateStart } from './unpack.ts'

// Enough for a file name and the first block's codes, and too little for a bomb.
const PEEKED_BYTES = 1536

export const isGzip = (head: Buffer): boolean => hasSignature(head, '\x1f\x8b\x08')

/** The first kilobyte or more of a file's content, whether it is gzipped or not. */
export function peek(head: Buffer): Buffer {
  if (!isGzip(head)) return head
  try {
    return gunzipSync(head.subarray(0, PEEKED_BYTES), { finishFlush: constants.Z_SYNC_FLUSH })
  } catch {
    return Buffer.alloc(0)
  }
}

/** The file itself or, if it is gzipped, the start of its content. */
export async function contentOf(source: Source, wanted = MAX_PIECE_BYTES): Promise<Source> {
  return isGzip(await source.head()) ? source.over(await inflateStart(source, 'gzip', wanted)) : source
}
