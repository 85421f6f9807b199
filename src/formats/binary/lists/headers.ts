import type { Format } from '../../format.ts'
import { edf, smv } from '../headers/braces.ts'
import { cbf } from '../headers/cbf.ts'
import { nanonisGrid, nanonisScan } from '../headers/nanonis.ts'
import { nanoscope } from '../headers/nanoscope.ts'
import { tiaDocument, tiaSeries } from '../headers/tia.ts'
import { metaImage, nrrd } from '../headers/volumes.ts'
import { keyence } from '../zip/keyence.ts'
import { zip } from '../zip/zip.ts'

export const HEADERS: readonly Format[] = [
  zip,
  keyence,
  nanonisScan,
  nanonisGrid,
  nanoscope,
  tiaDocument,
  tiaSeries,
  nrrd,
  smv,
  edf,
  cbf,
  metaImage,
]
