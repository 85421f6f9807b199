// Molecular Imaging, later Agilent and Keysight. The header's last line gives the type of the data.

import { startOf } from '../../bytes/signature.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { lookUp } from '../../settings/tables.ts'
import { before, type Layout } from './layout.ts'

export const mi: Layout = {
  recognise: (head) => /^fileType {2,}(?:Image|Spectroscopy)/.test(startOf(head)),
  read(head, found) {
    const { header } = before(head, '\ndata  ', ' ')
    header.addTo(found, [[/^[xy](?:Length|Offset)$/, 'm']])
    const derived = found.group('Derived')
    derived.add('Acquired', header.text('dateAcquired'))
    addPixelSize(found, header.number('xLength') / header.number('xPixels'), 'm')
  },
  picture(head, source) {
    const { header, end } = before(head, '\ndata  ', ' ')
    const offset = head.indexOf('\n', end) + 1
    const type = lookUp(
      { BINARY: 'i16', BINARY_32: 'i32' } as const,
      head.toString('latin1', end, offset).trim(),
    )
    if (header.text('fileType') !== 'Image' || !type) return undefined
    const [width, height] = [header.number('xPixels'), header.number('yPixels')]
    return topographPicture(source, { offset, type, width, height, bottomUp: true })
  },
}
