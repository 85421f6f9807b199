import { dicom } from './binary/dicom/dicom.ts'
import { headerAndData } from './binary/headers/general.ts'
import { CONTAINERS } from './binary/lists/containers.ts'
import { HEADERS } from './binary/lists/headers.ts'
import { IMAGES } from './binary/lists/images.ts'
import { SPECTRA } from './binary/lists/spectra.ts'
import { VOLUMES } from './binary/lists/volumes.ts'
import type { Format } from './format.ts'
import { textFile } from './text/text-file.ts'

/** The first that recognises a file reads it, so those with the surest signatures come first. */
export const FORMATS: readonly Format[] = [
  dicom,
  ...IMAGES,
  ...CONTAINERS,
  ...HEADERS,
  ...VOLUMES,
  ...SPECTRA,
  headerAndData,
  textFile,
]
