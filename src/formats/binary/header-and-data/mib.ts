// Quantum Detectors' Merlin. Each frame has a header of values without keys.

import { startOf } from '../../bytes/signature.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { Header } from '../../settings/header.ts'
import { lookUp } from '../../settings/tables.ts'
import { unsupported } from '../../source.ts'
import type { Layout } from './layout.ts'

// biome-ignore format: a table
const NAMES = [
  'HeaderID', 'SequenceNumber', 'DataOffset', 'NumberOfChips', 'PixelDimensionX', 'PixelDimensionY', 'PixelDepth',
  'SensorLayout', 'ChipSelect', 'Timestamp', 'ShutterTime', 'Counter', 'ColourMode', 'GainMode', 'Threshold0', 'Threshold1',
]

function mibHeader(head: Buffer): Header {
  const values = startOf(head, 384).split(',')
  return new Header(NAMES.map((name, at) => [name, values[at]?.trim() ?? '']))
}

export const mib: Layout = {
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
