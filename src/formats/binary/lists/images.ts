import type { Format } from '../../format.ts'
import { jpeg } from '../jpeg/jpeg.ts'
import { png } from '../png/png.ts'
import { tiff } from '../tiff/tiff.ts'

export const IMAGES: readonly Format[] = [tiff, png, jpeg]
