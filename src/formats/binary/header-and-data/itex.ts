// Hamamatsu's ITEX, from streak cameras: a few numbers, the same comment as in its TIFFs, and the pixels.

import { Cursor } from '../../bytes/cursor.ts'
import { hasSignature } from '../../bytes/signature.ts'
import { decodeText } from '../../decode.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { lookUp } from '../../settings/tables.ts'
import { unsupported } from '../../source.ts'
import { ImageFindings } from '../tiff/image-findings.ts'
import { addText } from '../tiff/texts/texts.ts'
import type { Layout } from './layout.ts'

const COMMENT_AT = 64
const TYPES = { 0: 'u8', 2: 'u16', 3: 'u32' } as const

function itexHeader(head: Buffer) {
  const [length = 0, width = 0, height = 0, , , type] = new Cursor(head).to(2).numbers('u16', 6)
  return { width, height, type: lookUp(TYPES, type), offset: COMMENT_AT + length }
}

export const itex: Layout = {
  recognise: (head) => hasSignature(head, 'IM') && hasSignature(head.subarray(COMMENT_AT), '[Application],'),
  read(head, found) {
    const { width, height, offset } = itexHeader(head)
    found.add('image_width_px', width)
    found.add('image_height_lines', height)
    const comment = decodeText(head.subarray(COMMENT_AT, offset))
      .text.replaceAll('\0', '')
      // The day is first.
      .replace(/(?<=Date=")(\d\d)\/(0\d|1[0-2])\/(\d{4})/, '$3-$2-$1')
    addText(new ImageFindings(found), found, 'Comment', comment)
  },
  picture(head, source) {
    const { type, ...raster } = itexHeader(head)
    if (!type) throw unsupported('compression')
    return rasterPicture(source, { ...raster, type })
  },
}
