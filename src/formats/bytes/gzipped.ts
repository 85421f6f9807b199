// Some formats are usually kept in gzip files. Only as much of one is unpacked as a reader asks for.

import { Gunzip } from 'fflate'
import { MAX_PIECE_BYTES, type Source } from '../source.ts'
import { hasSignature } from './signature.ts'
import { inflateStart } from './unpack.ts'

// Enough for a file name and the first block's codes, and too little for a bomb.
const PEEKED_BYTES = 1536

export const isGzip = (head: Buffer): boolean => hasSignature(head, '\x1f\x8b\x08')

/** The first kilobyte or more of a file's content, whether it is gzipped or not. */
export function peek(head: Buffer): Buffer {
  if (!isGzip(head)) return head
  const pieces: Uint8Array[] = []
  try {
    new Gunzip((piece) => pieces.push(piece)).push(head.subarray(0, PEEKED_BYTES))
  } catch {
    // What came before the damage is enough to tell the format by.
  }
  return Buffer.concat(pieces)
}

/** The file itself or, if it is gzipped, the start of its content. */
export async function contentOf(source: Source, wanted = MAX_PIECE_BYTES): Promise<Source> {
  return isGzip(await source.head()) ? source.over(await inflateStart(source, 'gzip', wanted)) : source
}
