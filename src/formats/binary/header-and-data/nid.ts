// Nanosurf's .nid has INI sections, one for each channel. The channels follow in the same order.

import { startOf } from '../../bytes/signature.ts'
import { parserWith } from '../../findings.ts'
import { rasterPicture } from '../../pictures/raster.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { Header } from '../../settings/header.ts'
import { dayFirst } from '../../settings/times.ts'
import { before, type Layout } from './layout.ts'

export const nid: Layout = {
  recognise: (head) => /^\[DataSet\]\r?\nVersion=/.test(startOf(head)),
  read(head, found) {
    const { text, header } = before(head, '#!', '=')
    const day = dayFirst(header.text('Date') ?? '') || undefined
    found.embed(
      text,
      parserWith((member) => (member.name === 'Date' && day ? { name: 'Date', tree: day } : member)),
    )
    const derived = found.group('Derived')
    derived.add('Acquired', day && `${day} ${header.text('Time') ?? ''}`)
    addPixelSize(found, header.number('Dim0Range') / header.number('Points'), header.text('Dim0Unit'))
  },
  picture(head, source) {
    const { text, end } = before(head, '#!', '=')
    const sections = text
      .toString('latin1')
      .split(/^(?=\[)/m)
      .filter((section) => /^\[DataSet-\d+:\d+\]/.test(section))
    let offset = end
    const channels = sections.map((section) => {
      const header = Header.of(section.split('\n'), '=')
      const [width, height, bits] = [
        header.number('Points'),
        header.number('Lines'),
        header.number('SaveBits'),
      ]
      const raster = { offset, type: bits === 32 ? 'i32' : 'i16', width, height, bottomUp: true } as const
      offset += (width * height * bits) / 8
      return { raster, isImage: header.text('Dim1Unit') === 'm', isHeight: header.text('Dim2Unit') === 'm' }
    })
    const images = channels.filter(({ isImage }) => isImage)
    const shown = images.find(({ isHeight }) => isHeight) ?? images[0]
    return shown && (shown.isHeight ? topographPicture : rasterPicture)(source, shown.raster)
  },
}
