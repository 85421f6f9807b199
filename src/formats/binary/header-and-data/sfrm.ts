// Bruker's frames. Counts too large for a pixel are in a table after the image, and are drawn as the
// brightest.

import type { NumberType } from '../../bytes/cursor.ts'
import { startOf } from '../../bytes/signature.ts'
import { rounded } from '../../findings.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { Header } from '../../settings/header.ts'
import { damaged } from '../../source.ts'
import { type Layout, records } from './layout.ts'

const LINE_BYTES = 80
const BLOCK_BYTES = 512
const UNSIGNED: Readonly<Record<number, NumberType>> = { 1: 'u8', 2: 'u16', 4: 'u32', 8: 'u64' }

function sfrmHeader(head: Buffer): Header {
  const first = (bytes: number): Header =>
    Header.of(
      records(head, 0, bytes, LINE_BYTES).filter((line) => /^\w[\w ]{6}:/.test(line)),
      ':',
    )
  return first(BLOCK_BYTES * (first(BLOCK_BYTES).number('HDRBLKS') || 1))
}

export const sfrm: Layout = {
  recognise: (head) => /^FORMAT :[ \d]{72}(?:VERSION|HDRBLKS):/.test(startOf(head, 100)),
  read(head, found) {
    const header = sfrmHeader(head)
    header.addTo(found.group('Frame'), [
      [/^SOURCEK$/, 'kV'],
      [/^SOURCEM$/, 'mA'],
      [/^DISTANC$/, 'cm'],
      [/^(?:CUMULAT|ELAPSD[RA])$/, 's'],
    ])
    found.group('Derived').add('Wavelength', rounded(header.number('WAVELEN')), 'Å')
  },
  picture(head, source) {
    const header = sfrmHeader(head)
    const type = UNSIGNED[header.number('NPIXELB')]
    if (!type) throw damaged()
    const offset = BLOCK_BYTES * header.number('HDRBLKS')
    return rasterPicture(source, {
      offset,
      type,
      width: header.number('NCOLS'),
      height: header.number('NROWS'),
    })
  },
}
