import type { Format } from '../../format.ts'
import { openTiff } from './picture.ts'
import { isTiff, readDirectory } from './tags.ts'

export const tiff: Format = {
  name: 'TIFF',
  recognise: isTiff,
  async read(source, found) {
    const { tags } = await readDirectory(source)
    found.add('ImageWidth', tags.width)
    found.add('ImageLength', tags.height)
  },
  view: openTiff,
}
