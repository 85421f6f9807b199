// Every format that Matisse reads from an item's own bytes.

import { cbf } from './binary/cbf.ts'
import { czi } from './binary/czi/czi.ts'
import { dicom } from './binary/dicom/dicom.ts'
import { dm } from './binary/dm/dm.ts'
import { fits } from './binary/fits/fits.ts'
import { gwyddion } from './binary/gwyddion/gwyddion.ts'
import { hdf5 } from './binary/hdf5/hdf5.ts'
import { headerAndData } from './binary/header-and-data/header-and-data.ts'
import { igor } from './binary/igor/igor.ts'
import { jpeg } from './binary/jpeg/jpeg.ts'
import { keyence } from './binary/keyence.ts'
import { leica } from './binary/leica/leica.ts'
import { mrc } from './binary/mrc/mrc.ts'
import { nanonisGrid, nanonisScan } from './binary/nanonis.ts'
import { nanoscope } from './binary/nanoscope.ts'
import { nd2 } from './binary/nd2/nd2.ts'
import { nifti } from './binary/nifti/nifti.ts'
import { metaImage, nrrd } from './binary/nrrd-metaimage.ts'
import { opus } from './binary/opus.ts'
import { png } from './binary/png/png.ts'
import { edf, smv } from './binary/smv-edf.ts'
import { spc } from './binary/spc/spc.ts'
import { tiaDocument, tiaSeries } from './binary/tia.ts'
import { tiff } from './binary/tiff/tiff.ts'
import { wdf } from './binary/wdf/wdf.ts'
import { zip } from './binary/zip/zip.ts'
import type { Format } from './format.ts'
import { textFile } from './text/text-file.ts'

/** The first that recognises a file reads it, so those with the surest signatures come first. */
// biome-ignore format: a line for each kind
export const FORMATS: readonly Format[] = [
  // A DICOM file may begin with a TIFF header, and its settings are in the DICOM part.
  dicom,
  tiff, png, jpeg, hdf5, zip, keyence,
  czi, leica, nd2, gwyddion, wdf, opus,
  nanonisScan, nanonisGrid, nanoscope, tiaDocument, tiaSeries, nrrd, smv, edf, cbf, metaImage,
  fits, dm, nifti,
  // These may have no signature, and are known by a header that makes sense.
  mrc, igor, spc,
  headerAndData, textFile,
]
