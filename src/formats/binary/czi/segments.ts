// A CZI file is a chain of segments, each with a name and its size. The first one says where the metadata, the
// directory of subblocks and the directory of attachments are.

import { Cursor } from '../../bytes/cursor.ts'
import { damaged, type Source } from '../../source.ts'

const SEGMENT_HEADER_BYTES = 32

/** Where the first segment keeps the offset of each of these. */
const POINTERS = { ZISRAWDIRECTORY: 84, ZISRAWMETADATA: 92, ZISRAWATTDIR: 104 }

/** The file from the start of the segment's content. */
export async function segmentAt(source: Source, offset: number, name: string): Promise<Source> {
  if (new Cursor(await source.read(offset, 16)).text(16) !== name) throw damaged()
  return source.slice(offset + SEGMENT_HEADER_BYTES)
}

export async function segmentOf(source: Source, name: keyof typeof POINTERS): Promise<Source | undefined> {
  const offset = new Cursor(await source.read(POINTERS[name], 8)).number('u64')
  return offset > 0 ? segmentAt(source, offset, name) : undefined
}

export const countOf = async (segment: Source): Promise<number> => (await segment.read(0, 4)).readUInt32LE()
