// Gwyddion Simple Field. One to four NULs pad its header.

import { hasSignature } from '../../bytes/signature.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { before, type Layout } from './layout.ts'

export const gsf: Layout = {
  recognise: (head) => hasSignature(head, 'Gwyddion Simple Field 1.0\n'),
  read(head, found) {
    const { header } = before(head, '\0', '=')
    const unit = header.text('XYUnits') ?? ''
    header.addTo(found, [[/^[XY](?:Real|Offset)$/, unit]])
    addPixelSize(found, header.number('XReal') / header.number('XRes'), unit)
  },
  picture(head, source) {
    const { header, end } = before(head, '\0', '=')
    const [width, height] = [header.number('XRes'), header.number('YRes')]
    const pictureOf = header.text('ZUnits') === 'm' ? topographPicture : rasterPicture
    return pictureOf(source, { offset: 4 * Math.ceil(end / 4), type: 'f32', width, height })
  },
}
