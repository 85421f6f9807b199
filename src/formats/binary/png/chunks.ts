// A PNG is a series of chunks, each with a length, a type of four letters, a body and a checksum.

import { PNG_SIGNATURE } from '../../pictures/write-png.ts'
import { damaged, type Source } from '../../source.ts'

/** The bytes of a chunk besides its body. */
export const FRAME_BYTES = 12

export interface Chunk {
  readonly type: string
  readonly body: Source
  readonly start: number
}

export async function* chunksOf(source: Source, from = PNG_SIGNATURE.length): AsyncGenerator<Chunk> {
  for (let start = from; start + FRAME_BYTES <= source.size; ) {
    const header = await source.read(start, 8)
    const [length, type] = [header.readUInt32BE(), header.toString('latin1', 4)]
    if (type === 'IEND') return
    yield { type, body: source.slice(start + 8, length), start }
    start += length + FRAME_BYTES
  }
}

export interface Header {
  readonly width: number
  readonly height: number
  readonly bits: number
  readonly colourType: number
  readonly isInterlaced: boolean
}

export async function readHeader(source: Source): Promise<Header> {
  const header = await source.read(PNG_SIGNATURE.length + 8, 13)
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)]
  if (width * height === 0) throw damaged()
  return {
    width,
    height,
    bits: header.readUInt8(8),
    colourType: header.readUInt8(9),
    isInterlaced: header[12] !== 0,
  }
}
