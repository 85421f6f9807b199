// What shows the array of a FITS unit: a plane of an image or cube, or the curve of a spectrum.

import { BYTES_OF, type NumberType } from '../../bytes/cursor.ts'
import type { View } from '../../format.ts'
import { curveOf, labelled } from '../../pictures/curve.ts'
import { rasterPicture, readNumbers } from '../../pictures/raster.ts'
import { type Source, unsupported } from '../../source.ts'
import { productOf, type Unit } from './units.ts'

// biome-ignore format: a table
const TYPES: Readonly<Record<string, NumberType>> = { 8: 'u8', 16: 'i16', 32: 'i32', 64: 'i64', '-32': 'f32', '-64': 'f64' }

/** Undefined for a table, or a unit without data. */
export async function viewOfUnit(source: Source, unit: Unit): Promise<View | undefined> {
  const { offset, axes } = unit
  const type = TYPES[unit.text('BITPIX')]
  const isArray = ['', 'IMAGE'].includes(unit.text('XTENSION')) && axes.length > 0 && productOf(axes) > 0
  if (offset === undefined || !isArray) return undefined
  if (!type) throw unsupported('type of pixels')

  const [zero, scale, blank] = [unit.number('BZERO') ?? 0, unit.number('BSCALE') ?? 1, unit.number('BLANK')]
  const adjust = (sample: number): number => (sample === blank ? NaN : zero + scale * sample)
  const [width, height, ...others] = axes.filter((size) => size > 1)
  if (width === undefined) return undefined
  if (height === undefined) {
    const samples = await readNumbers(source, { offset, type, order: 'big' }, width)
    const axis = axes.indexOf(width) + 1
    const step = unit.number(`CDELT${axis}`) ?? unit.number(`CD${axis}_${axis}`) ?? 1
    const [value, pixel] = [unit.number(`CRVAL${axis}`) ?? 1, unit.number(`CRPIX${axis}`) ?? 1]
    const xLabel = labelled(unit.text(`CTYPE${axis}`), unit.text(`CUNIT${axis}`)) || 'Pixel'
    const xAt = (at: number): number => value + (at + 1 - pixel) * step
    return curveOf(samples.map(adjust), xAt, xLabel, labelled('Value', unit.text('BUNIT')))
  }
  const planeBytes = width * height * BYTES_OF[type]
  // Only the start of a gzipped cube is at hand.
  const planes = Math.min(productOf(others), (source.size - offset) / planeBytes)
  return rasterPicture(source, {
    offset: offset + Math.max(0, Math.floor(planes / 2)) * planeBytes,
    type,
    order: 'big',
    width,
    height,
    bottomUp: true,
    hasMore: others.length > 0,
    adjust,
  })
}
