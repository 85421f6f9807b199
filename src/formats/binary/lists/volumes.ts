import type { Format } from '../../format.ts'
import { dicom } from '../dicom/dicom.ts'
import { dm } from '../dm/dm.ts'
import { fits } from '../fits/fits.ts'
import { mrc } from '../mrc/mrc.ts'
import { nifti } from '../nifti/nifti.ts'

export const VOLUMES: readonly Format[] = [dicom, fits, dm, nifti, mrc]
