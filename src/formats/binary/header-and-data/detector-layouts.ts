// The frames of X-ray and electron detectors that have a header of text.

import type { NumberType } from '../../bytes/cursor.ts'
import { startOf } from '../../bytes/signature.ts'
import { rounded } from '../../findings.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { Header } from '../../settings/header.ts'
import { lookUp } from '../../settings/tables.ts'
import { damaged, unsupported } from '../../source.ts'
import { type Layout, records } from './layout.ts'

const SFRM_LINE_BYTES = 80
const SFRM_BLOCK_BYTES = 512
const UNSIGNED: Readonly<Record<number, NumberType>> = { 1: 'u8', 2: 'u16', 4: 'u32', 8: 'u64' }

function sfrmHeader(head: Buffer): Header {
  const first = (bytes: number): Header =>
    Header.of(
      records(head, 0, bytes, SFRM_LINE_BYTES).filter((line) => /^\w[\w ]{6}:/.test(line)),
      ':',
    )
  return first(SFRM_BLOCK_BYTES * (first(SFRM_BLOCK_BYTES).number('HDRBLKS') || 1))
}

/** Bruker's frames. Counts too large for a pixel are in a table after the image, and are drawn as the brightest. */
const sfrm: Layout = {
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
    const offset = SFRM_BLOCK_BYTES * header.number('HDRBLKS')
    return rasterPicture(source, {
      offset,
      type,
      width: header.number('NCOLS'),
      height: header.number('NROWS'),
    })
  },
}

// biome-ignore format: a table
const MIB_NAMES = [
  'HeaderID', 'SequenceNumber', 'DataOffset', 'NumberOfChips', 'PixelDimensionX', 'PixelDimensionY', 'PixelDepth',
  'SensorLayout', 'ChipSelect', 'Timestamp', 'ShutterTime', 'Counter', 'ColourMode', 'GainMode', 'Threshold0', 'Threshold1',
]

function mibHeader(head: Buffer): Header {
  const values = startOf(head, 384).split(',')
  return new Header(MIB_NAMES.map((name, at) => [name, values[at]?.trim() ?? '']))
}

/** Quantum Detectors' Merlin. Each frame has a header of values without keys. */
const mib: Layout = {
  recognise: (head) => /^MQ1,\d+,\d+,/.test(startOf(head)),
  read(head, found) {
    const header = mibHeader(head)
    header.addTo(found.group('Merlin'), [
      [/^ShutterTime$/, 's'],
      [/^Threshold/, 'keV'],
    ])
    found.group('Derived').add('Acquired', header.text('Timestamp'))
  },
  picture(head, source) {
    const header = mibHeader(head)
    const type = lookUp({ U01: 'u8', U08: 'u8', U16: 'u16', U32: 'u32' } as const, header.text('PixelDepth'))
    if (!type) throw unsupported('raw frames')
    const [width, height] = [header.number('PixelDimensionX'), header.number('PixelDimensionY')]
    return rasterPicture(source, { offset: header.number('DataOffset'), type, order: 'big', width, height })
  },
}

export const DETECTOR_LAYOUTS: readonly Layout[] = [sfrm, mib]
