// An entry of a Gatan file's `ImageList` is an array of one or more calibrated axes: an image, a stack, a spectrum,
// or a spectrum image, which has a spectrum for each place on the specimen.

import { BYTES_OF, GETTERS, type NumberType, viewOf } from '../../bytes/cursor.ts'
import type { View } from '../../format.ts'
import { MAX_PICTURE_SAMPLES } from '../../pictures/canvas.ts'
import { type Curve, curveOf, labelled } from '../../pictures/curve.ts'
import { MAX_POINTS, type Numbers, rasterPicture, readNumbers } from '../../pictures/raster.ts'
import { damaged, type Source, tooBig, unsupported } from '../../source.ts'
import { numberAt, type Tag, tagAt, textAt } from './tags.ts'

// A Fourier transform of real numbers is symmetric, so only a half of it is stored.
type Pixel = readonly [type: NumberType, kind?: 'colour' | 'complex' | 'half' | 'packed half']

// biome-ignore format: a table
const PIXELS: Readonly<Record<number, Pixel>> = {
  1: ['i16'], 2: ['f32'], 3: ['f32', 'complex'], 5: ['f32', 'packed half'], 6: ['u8'], 7: ['i32'], 8: ['u8', 'colour'],
  9: ['i8'], 10: ['u16'], 11: ['u32'], 12: ['f64'], 13: ['f64', 'complex'], 14: ['u8'], 23: ['u8', 'colour'],
  27: ['f32', 'half'], 28: ['f64', 'half'], 39: ['i64'], 40: ['u64'],
}
const COLOUR_BYTES = 4
// Each channel of a large spectrum image takes a read of its own.
const SAMPLED_CHANNELS = 150
const SAMPLED_PIXELS = 50_000

export interface Axis {
  readonly size: number
  readonly scale: number
  /** The index at which the axis is zero. */
  readonly origin: number
  readonly unit: string
  readonly isSpectral: boolean
}

export function axesOf(image: Tag): Axis[] {
  const sizes = (tagAt(image, 'ImageData', 'Dimensions')?.tags ?? []).map((size) => numberAt(size) ?? 0)
  const calibrations = tagAt(image, 'ImageData', 'Calibrations', 'Dimension')?.tags ?? []
  const isSpectrum =
    /^Spectrum/.test(textAt(image, 'ImageTags', 'Meta Data', 'Format')) ||
    tagAt(image, 'ImageTags', 'spim') !== undefined ||
    sizes.slice(1).every((size) => size === 1)
  // A line scan has its spectra in rows, but a map has a plane for each channel.
  const spectral = sizes.length === 3 && sizes[2] !== 1 ? 2 : 0
  return sizes.map((size, at) => ({
    size,
    scale: numberAt(calibrations[at], 'Scale') ?? 1,
    origin: numberAt(calibrations[at], 'Origin') ?? 0,
    unit: textAt(calibrations[at], 'Units'),
    isSpectral: isSpectrum && at === spectral,
  }))
}

export async function viewOfImage(source: Source, image: Tag, hasOthers: boolean): Promise<View | undefined> {
  const [block, axes] = [tagAt(image, 'ImageData', 'Data')?.block, axesOf(image)]
  const [type, kind] = PIXELS[numberAt(image, 'ImageData', 'DataType') ?? 0] ?? []
  if (!block) throw damaged()
  if (!type) throw unsupported('type of pixels')
  const spectral = axes.find((axis) => axis.isSpectral)
  if (spectral && !kind) return spectrumOf(source, { ...block, type }, image, axes, spectral)

  const [columns = 0, height = 1, ...others] = axes.map(({ size }) => size)
  const width = kind === 'half' ? Math.floor(columns / 2) + 1 : kind === 'packed half' ? columns / 2 : columns
  const planes = others.reduce((product, size) => product * size, 1)
  const pixelBytes = kind === 'colour' ? COLOUR_BYTES : BYTES_OF[type] * (kind ? 2 : 1)
  const offset = block.offset + Math.floor(planes / 2) * width * height * pixelBytes
  const raster = { ...block, offset, type, width, height, pixelBytes, hasMore: hasOthers || planes > 1 }
  if (kind === 'colour') return rasterPicture(source, { ...raster, colours: 'bgr' })
  return rasterPicture(source, { ...raster, isComplex: Boolean(kind) })
}

async function spectrumOf(
  source: Source,
  data: Numbers,
  image: Tag,
  axes: readonly Axis[],
  axis: Axis,
): Promise<Curve | undefined> {
  const [columns = 1, rows = 1] = axes.map(({ size }) => size)
  const middleRow = data.offset + Math.floor(rows / 2) * columns * BYTES_OF[data.type]
  const { sums, stride } =
    axis === axes[0]
      ? { sums: await readNumbers(source, { ...data, offset: middleRow }, columns), stride: 1 }
      : await sumPlanes(source, data, columns * rows, axis.size)
  const brightness = tagAt(image, 'ImageData', 'Calibrations', 'Brightness')
  const gain = numberAt(brightness, 'Scale') ?? 1
  return curveOf(
    sums.map((sum) => sum * gain),
    (at) => (at * stride - axis.origin) * axis.scale,
    labelled(quantityOf(axis, textAt(image, 'ImageTags', 'Meta Data', 'Signal')), axis.unit),
    labelled('Intensity', textAt(brightness, 'Units')),
  )
}

function quantityOf({ unit }: Axis, signal: string): string {
  if (unit.endsWith('eV')) return signal === 'EELS' ? 'Energy loss' : 'Energy'
  return signal === 'CL' && unit === 'nm' ? 'Wavelength' : unit ? '' : 'Channel'
}

/** The spectrum of a whole map or, if it is large, every `stride`th channel of its first pixels. */
async function sumPlanes(
  source: Source,
  { offset, type, order }: Numbers,
  pixels: number,
  channels: number,
): Promise<{ sums: number[]; stride: number }> {
  if (channels > MAX_POINTS) throw tooBig()
  const isLarge = pixels * channels > MAX_PICTURE_SAMPLES
  const stride = isLarge ? Math.ceil(channels / SAMPLED_CHANNELS) : 1
  const count = isLarge ? Math.min(pixels, SAMPLED_PIXELS) : pixels
  const [size, get, isLittle] = [BYTES_OF[type], GETTERS[type], order !== 'big']
  const sums: number[] = []
  for (let channel = 0; channel < channels; channel += stride) {
    const plane = viewOf(await source.read(offset + channel * pixels * size, count * size))
    let sum = 0
    for (let at = 0; at < count; at++) sum += get(plane, at * size, isLittle)
    sums.push(sum)
  }
  return { sums, stride }
}
