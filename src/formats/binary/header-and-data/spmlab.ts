// The floating-point files of SPMLab, which runs Veeco's and Bruker's Innova. Each holds one channel.

import { startOf } from '../../bytes/signature.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { parseIni } from '../tiff/texts/kind.ts'
import { before, type Layout } from './layout.ts'

const DATA_MARK = '\n[Data]'
// A constant of its loop follows each gain, as in "0.8 (1000.0)".
const GAIN_CONSTANT = / \([\d.]{1,20}\)/g

export const spmlab: Layout = {
  recognise: (head) => /^\[Data Version\]\s+Program=SPMLab/.test(startOf(head)) && head.includes(DATA_MARK),
  read(head, found) {
    const { header, text } = before(head, DATA_MARK, '=')
    found.embed(text, (whole) => parseIni(whole.replace(GAIN_CONSTANT, '')))
    found.group('Derived').add('Acquired', header.text('CreationTime'))
    const unit = header.text('ScanRangeX')?.split(' ')[1] ?? header.text('XYUnit')
    addPixelSize(found, header.number('ScanRangeX') / header.number('ResolutionX'), unit)
  },
  picture(head, source) {
    const { header } = before(head, DATA_MARK, '=')
    const [width, height] = [header.number('ResolutionX'), header.number('ResolutionY')]
    return topographPicture(source, {
      offset: header.number('DataOffset'),
      type: 'f32',
      width,
      height,
      bottomUp: true,
    })
  },
}
