// TIFF and BigTIFF, in which most microscopes save their images. The libraries for it hold a whole image in
// memory or unpack without a limit, and none knows the tags of these vendors.

import type { Format } from '../../format.ts'
import { isTiff } from './directory.ts'
import { ImageFindings } from './image-findings.ts'
import { openTiff } from './picture.ts'
import { readTiffSettings } from './settings.ts'

export const tiff: Format = {
  name: 'TIFF',
  recognise: isTiff,
  read: (source, found) => readTiffSettings(source, new ImageFindings(found)),
  view: openTiff,
}
