// Alicona's .al3d, whose rows are padded to eight bytes.

import { hasSignature } from '../../bytes/signature.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { Header } from '../../settings/header.ts'
import type { Pair } from '../../settings/pairs.ts'
import { type Layout, records } from './layout.ts'

const MAGIC = 'AliconaImaging\0\r\n'
const KEY_BYTES = 20
const RECORD_BYTES = 52

function al3dHeader(head: Buffer): Header {
  const textOf = (field: string): string => field.split('\0', 1)[0]?.trim() ?? ''
  const first = (count: number): Header =>
    new Header(
      records(head, MAGIC.length, count * RECORD_BYTES, RECORD_BYTES).map(
        (record): Pair => [textOf(record.slice(0, KEY_BYTES)), textOf(record.slice(KEY_BYTES))],
      ),
    )
  // The version and the count are not counted.
  return first(2 + (first(2).number('TagCount') || 0))
}

export const al3d: Layout = {
  recognise: (head) => hasSignature(head, MAGIC),
  read(head, found) {
    const header = al3dHeader(head)
    header.addTo(found, [[/^PixelSize[XY]Meter$/, 'm']])
    addPixelSize(found, header.number('PixelSizeXMeter'), 'm')
  },
  picture(head, source) {
    const header = al3dHeader(head)
    const [offset, width, height] = [
      header.number('DepthImageOffset'),
      header.number('Cols'),
      header.number('Rows'),
    ]
    if (!offset) return undefined
    const invalid = Math.fround(header.number('InvalidPixelValue'))
    const adjust = (value: number): number => (value === invalid ? Number.NaN : value)
    return topographPicture(source, {
      offset,
      type: 'f32',
      width,
      height,
      rowBytes: 8 * Math.ceil(width / 2),
      adjust,
    })
  },
}
