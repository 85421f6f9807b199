// A tile-compressed image is kept as a table. Each row points to the bytes of one tile in the heap after the table,
// and keys that begin with Z describe the image.

import { Cursor } from '../../bytes/cursor.ts'
import { GolombReader, signed } from '../../bytes/golomb.ts'
import { Canvas, requireDrawable } from '../../pictures/canvas.ts'
import type { Picture } from '../../pictures/picture.ts'
import { lookUp } from '../../settings/tables.ts'
import { damaged, MAX_PIECE_BYTES, type Source, tooBig, unsupported } from '../../source.ts'
import type { Unit } from './units.ts'

const COLUMN_BYTES = { B: 1, I: 2, J: 4, K: 8, E: 4, D: 8, P: 8, Q: 16 }
const MAX_COLUMNS = 16
// By the bytes of a pixel: the bits of the code that starts a block, and the code of a block that is not packed.
const BLOCK_CODES = { 1: [3, 7], 2: [4, 15], 4: [5, 26] } as const

export const isTiled = (unit: Unit): boolean => unit.text('ZIMAGE') === 'T'

/** The header with the image's own size and type in place of the table's. */
export const imageCardsOf = (unit: Unit): string[] =>
  unit.cards.flatMap((card) => {
    if (/^Z(?:BITPIX|NAXIS\d?) *=/.test(card)) return [card, card.slice(1).replace('=', ' =')]
    return /^(?:BITPIX|NAXIS\d?) *=/.test(card) ? [] : card
  })

/** Where each column starts in a row, and the letter of its type. */
function columnsOf(unit: Unit): Map<string, { at: number; letter: string }> {
  const columns = new Map<string, { at: number; letter: string }>()
  for (let index = 1, at = 0; index <= Math.min(unit.number('TFIELDS') ?? 0, MAX_COLUMNS); index++) {
    const letter = unit.text(`TFORM${index}`).replace(/^1/, '').charAt(0)
    columns.set(unit.text(`TTYPE${index}`), { at, letter })
    at += lookUp(COLUMN_BYTES, letter) ?? 0
  }
  return columns
}

/** Each call gives the next pixel, which is coded by its difference from the one before. */
function riceDecoder(packed: Buffer, blockSize: number, pixelBytes: number): () => number {
  const [codeBits, plainCode] = lookUp<readonly [number, number]>(BLOCK_CODES, pixelBytes) ?? []
  if (!codeBits) throw unsupported('compression')
  const [reader, bits] = [new GolombReader(packed), 8 * pixelBytes]
  let [pixel, code, count] = [reader.bits(bits), 0, 0]
  return () => {
    if (count++ % blockSize === 0) code = reader.bits(codeBits)
    if (code > 0)
      pixel += signed(code === plainCode ? reader.bits(bits) : reader.bits(code - 1, reader.zeros()))
    // Only single bytes have no sign.
    pixel = bits === 8 ? pixel & 0xff : (pixel << (32 - bits)) >> (32 - bits)
    return pixel
  }
}

/** The first plane. */
export function tiledPicture(source: Source, unit: Unit): Picture {
  const [width = 0, height = 1] = [unit.number('ZNAXIS1'), unit.number('ZNAXIS2')]
  const [tileWidth = width, tileHeight = 1] = [unit.number('ZTILE1'), unit.number('ZTILE2')]
  const {
    offset,
    axes: [rowBytes = 0, rows = 0],
  } = unit
  const columns = columnsOf(unit)
  const pointer = columns.get('COMPRESSED_DATA')
  if (!unit.text('ZCMPTYPE').startsWith('RICE_')) throw unsupported('compression')
  requireDrawable({ width, height, channels: 1 })
  if (width * height > MAX_PIECE_BYTES) throw tooBig()
  const isSize = (size: number): boolean => Number.isInteger(size) && size > 0
  if (offset === undefined || !pointer || ![tileWidth, tileHeight, rowBytes].every(isSize)) throw damaged()
  const heap = offset + (unit.number('THEAP') ?? rowBytes * rows)
  const parameter = (name: string): number | undefined =>
    unit.number(`ZVAL${[1, 2, 3].find((index) => unit.text(`ZNAME${index}`) === name)}`)
  const [blockSize = 32, pixelBytes = 4] = [parameter('BLOCKSIZE'), parameter('BYTEPIX')]
  const blank = unit.number('ZBLANK') ?? unit.number('BLANK')
  const across = Math.ceil(width / tileWidth)
  const tiles = across * Math.ceil(height / tileHeight)

  const draw = async (maxSide: number): Promise<Canvas> => {
    const canvas = new Canvas({ width, height, channels: 1 }, maxSide)
    const table = new Cursor(await source.read(offset, tiles * rowBytes), 'big')
    for (let tile = 0; tile < tiles; tile++) {
      const cell = ({ at }: { at: number }): Cursor => table.to(tile * rowBytes + at)
      const [length = 0, start = 0] = cell(pointer).numbers(pointer.letter === 'Q' ? 'u64' : 'u32', 2)
      // Floats are made integers tile by tile. A tile for which that failed is in another column, and is left out.
      if (length === 0) continue
      const [scale = 1, zero = 0] = [columns.get('ZSCALE'), columns.get('ZZERO')].map(
        (column) => column && cell(column).number('f64'),
      )
      // Any number of tiles can point to the same bytes.
      source.spend('unpacked', length)
      const next = riceDecoder(await source.read(heap + start, length), blockSize, pixelBytes)
      const [left, bottom] = [(tile % across) * tileWidth, Math.floor(tile / across) * tileHeight]
      const row = new Float64Array(Math.min(tileWidth, width - left))
      for (let y = bottom; y < Math.min(bottom + tileHeight, height); y++) {
        for (let x = 0; x < row.length; x++) row[x] = next()
        canvas.add(left, height - 1 - y, 0, row.length, (x) =>
          row[x] === blank ? NaN : zero + scale * (row[x] ?? 0),
        )
      }
    }
    return canvas
  }
  const bits = Math.abs(unit.number('ZBITPIX') ?? 0)
  return { width, height, bits, stretched: true, hasMore: rows > tiles, draw }
}
