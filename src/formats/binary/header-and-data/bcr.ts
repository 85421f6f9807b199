// Image Metrology's BCR and BCRF, also in UTF-16.

import { startOf } from '../../bytes/signature.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { Header } from '../../settings/header.ts'
import type { Layout } from './layout.ts'

const HEADER_CHARS = 2048
// Points that were not measured have the largest value of their type.
const VOID = { i16: 32_767, f32: 3e38 }

function bcrHeader(head: Buffer): { header: Header; end: number } {
  const [encoding, width] = head[1] === 0 ? ['utf-16le', 2] : ['latin1', 1]
  const textTo = (end: number): string => new TextDecoder(encoding).decode(head.subarray(0, end))
  const size = /^headersize *= *(\d{1,5})/m.exec(textTo(HEADER_CHARS))?.[1]
  const end = width * Number(size ?? HEADER_CHARS)
  const lines = textTo(end).split(/[\r\n\0]+/)
  return {
    header: Header.of(
      lines.filter((line) => !/^[%#]/.test(line)),
      '=',
    ),
    end,
  }
}

export const bcr: Layout = {
  recognise: (head) => /^fileformat *= *bcr/.test(startOf(head).replaceAll('\0', '')),
  read(head, found) {
    const { header } = bcrHeader(head)
    const unit = header.text('xunit') ?? 'nm'
    header.addTo(found, [[/^[xy](?:length|offset)$/, unit]])
    addPixelSize(found, header.number('xlength') / header.number('xpixels'), unit)
  },
  picture(head, source) {
    const { header, end } = bcrHeader(head)
    const type = header.text('fileformat')?.startsWith('bcrf') ? 'f32' : 'i16'
    return topographPicture(source, {
      offset: end,
      type,
      order: header.text('intelmode') === '0' ? 'big' : 'little',
      width: header.number('xpixels'),
      height: header.number('ypixels'),
      adjust: (value) => (value >= VOID[type] ? Number.NaN : value),
    })
  },
}
