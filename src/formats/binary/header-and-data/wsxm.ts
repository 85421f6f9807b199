// Nanotec's WSxM, which stores a picture from its last pixel to its first.

import { startOf } from '../../bytes/signature.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { lookUp } from '../../settings/tables.ts'
import { before, type Layout } from './layout.ts'

const TYPES = { double: 'f64', float: 'f32', integer: 'i32', short: 'i16' } as const

export const wsxm: Layout = {
  recognise: (head) => /^WSxM file copyright.{0,40}SxM Image file/s.test(startOf(head, 100)),
  read(head, found) {
    const { text, header } = before(head, '[Header end]', ':')
    found.embed(text)
    const size = header.number('X Amplitude') / header.number('Number of columns')
    addPixelSize(found, size, header.text('X Amplitude')?.split(' ').at(-1))
  },
  picture(head, source) {
    const { header, end } = before(head, '[Header end]', ':')
    return topographPicture(source, {
      offset: head.indexOf('\n', end) + 1,
      type: lookUp(TYPES, header.text('Image Data Type')) ?? 'i16',
      width: header.number('Number of columns'),
      height: header.number('Number of rows'),
      bottomUp: true,
      mirrored: true,
    })
  },
}
