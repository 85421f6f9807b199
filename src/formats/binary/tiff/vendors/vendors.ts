// The private tags that hold more than plain text.

import type { Directory } from '../directory.ts'
import type { ImageFindings } from '../image-findings.ts'
import { readFeiMemento, readSis, readTescan, readTvips, readZeissDouble } from './electron.ts'
import { readGatan } from './gatan.ts'
import { readImageJInfo, readLsm, readMetaMorph } from './light.ts'
import { readJpk, readPark } from './probes.ts'

/** Returns whether it has dealt with the tag. Vendors use the same numbers for different things. */
type TagReader = (image: ImageFindings, page: Directory, tag: number) => boolean | Promise<boolean>

export const VENDOR_TAGS: readonly TagReader[] = [
  readFeiMemento,
  readZeissDouble,
  readTescan,
  readTvips,
  readSis,
  readGatan,
  readImageJInfo,
  readLsm,
  readMetaMorph,
  readJpk,
  readPark,
]
