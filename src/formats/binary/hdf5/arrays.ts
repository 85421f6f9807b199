// Draws a plane of a dataset as a picture, or a line of it as a curve.

import { GETTERS, viewOf } from '../../bytes/cursor.ts'
import { Canvas, requireDrawable } from '../../pictures/canvas.ts'
import { type Curve, curveOf } from '../../pictures/curve.ts'
import type { Picture } from '../../pictures/picture.ts'
import { MAX_POINTS, rasterPicture } from '../../pictures/raster.ts'
import { damaged, tooBig } from '../../source.ts'
import type { Dataset, Range } from './storage/dataset.ts'
import { type Datatype, type Numeric, product } from './storage/datatype.ts'

/** A picture is read in bands of about this size. */
const BAND_BYTES = 4 * 1024 * 1024
// Bounds the time that summing a spectrum image takes.
const MAX_SUMMED_SAMPLES = 32_000_000

type Sampler = (view: DataView, index: number, channel?: number) => number

const isRgb = (type: Datatype): boolean =>
  type.kind === 'compound' && /^RGBA?$/i.test(type.members.map(({ name }) => name).join(''))

/** Of compounds, only colours and pairs of floats are shown. Such a pair is a complex number, and has a modulus. */
function samplerOf(type: Datatype): Sampler | undefined {
  const at = ({ number, order }: Numeric, offset: number): Sampler => {
    const [get, isLittle, { size }] = [GETTERS[number], order === 'little', type]
    return (view, index) => get(view, index * size + offset, isLittle)
  }
  if (type.kind === 'number') return at(type, 0)
  if (type.kind !== 'compound') return undefined
  if (isRgb(type)) {
    const colours = type.members.map(({ type, offset }) =>
      type.kind === 'number' ? at(type, offset) : undefined,
    )
    return (view, index, channel = 0) => colours[channel]?.(view, index) ?? Number.NaN
  }
  if (type.members.length !== 2) return undefined
  const [real, imaginary] = type.members.map(({ type, offset }) =>
    type.kind === 'number' && type.number.startsWith('f') ? at(type, offset) : undefined,
  )
  return real && imaginary && ((view, index) => Math.hypot(real(view, index), imaginary(view, index)))
}

export const isDrawable = (dataset: Dataset | undefined): dataset is Dataset =>
  dataset?.chunkShape !== undefined && dataset.count > 1 && samplerOf(dataset.type) !== undefined

/** The axes that have more than one element. */
export const longAxes = ({ shape }: Dataset): number[] =>
  shape.flatMap((side, axis) => (side > 1 ? axis : []))

/** Axes, by their numbers. `y` comes before `x`. Of any other axis the first element is shown. */
export interface Plane {
  readonly y: number
  readonly x: number
  /** An axis of red, green and blue, after `x`. */
  readonly colours?: number | undefined
  /** An axis after `x` to add up, such as the channels of a spectrum image. */
  readonly summed?: number | undefined
  /** An axis of which the middle is shown. */
  readonly depth?: number
  /** The part of each axis that is in use. */
  readonly shape?: readonly number[]
}

export function pictureOf(dataset: Dataset, plane: Plane): Picture | undefined {
  const { y, x, colours, summed, depth, shape = dataset.shape } = plane
  const { type, gap } = dataset
  const sample = samplerOf(type)
  const [width = 0, height = 0] = [shape[x], shape[y]]
  const alongColours = colours === undefined ? 1 : 3
  const channels = isRgb(type) ? 3 : alongColours
  const sampleBytes = (type.kind === 'compound' && isRgb(type) ? type.members[0]?.type : type)?.size ?? 0
  if (!sample || width * height < 2) return undefined
  requireDrawable({ width, height, channels })
  const inner = colours ?? summed
  const mostSummed = Math.min(
    Math.ceil(MAX_SUMMED_SAMPLES / (width * height)),
    Math.ceil(BAND_BYTES / width / type.size),
  )
  const perPixel = summed === undefined ? alongColours : Math.min(shape[summed] ?? 1, mostSummed)
  const isTrueColour = channels === 3 && sampleBytes === 1

  // A band holds whole chunks if it can, so that none is unpacked twice.
  const chunkRows = dataset.chunkShape?.[y] ?? 1
  const fitting = Math.max(1, Math.floor(BAND_BYTES / (width * perPixel * type.size)))
  const bandRows =
    chunkRows <= 4 * fitting ? chunkRows * Math.max(1, Math.floor(fitting / chunkRows)) : fitting
  if (!(bandRows > 0)) throw damaged()

  const draw = async (maxSide: number): Promise<Canvas> => {
    const canvas = new Canvas({ width, height, channels }, maxSide, isTrueColour ? [0, 255] : undefined)
    for (let top = 0; top < height; top += bandRows) {
      const rows = Math.min(bandRows, height - top)
      const box = shape.map((side, axis): Range => {
        if (axis === y || axis === x) return axis === y ? [top, rows] : [0, width]
        return axis === inner ? [0, perPixel] : [axis === depth ? Math.floor(side / 2) : 0, 1]
      })
      const band = viewOf(await dataset.read(box))
      const valueAt = (pixel: number, channel: number): number => {
        let value = sample(band, pixel * perPixel + (channel % alongColours), channel)
        for (let at = channels; at < perPixel; at++) value += sample(band, pixel * perPixel + at)
        return value === gap ? Number.NaN : value
      }
      for (let row = 0; row < rows; row++) {
        for (let channel = 0; channel < channels; channel++) {
          canvas.add(0, top + row, channel, width, (at) => valueAt(row * width + at, channel))
        }
      }
    }
    return canvas
  }

  const hasMore = shape.some((side, axis) => side > 1 && ![y, x, inner].includes(axis))
  return { width, height, bits: 8 * sampleBytes, stretched: !isTrueColour, hasMore, draw }
}

/** For maps that list their pixels along the first axis, row after row. */
export async function foldedPicture(dataset: Dataset, width: number): Promise<Picture | undefined> {
  const { type, shape, file } = dataset
  const height = Math.floor((shape[0] ?? 0) / width)
  if (type.kind !== 'number' || !Number.isInteger(width) || !(width > 1 && height > 1)) return undefined
  const pixels = await dataset.read(shape.map((_, axis) => [0, axis === 0 ? width * height : 1]))
  return rasterPicture(file.source.over(pixels), {
    offset: 0,
    type: type.number,
    order: type.order,
    width,
    height,
  })
}

/** The numbers along an axis, or the first `most` of them. */
export async function lineOf(dataset: Dataset, axis: number, most = Infinity): Promise<number[]> {
  const box = dataset.shape.map((side, at): Range => [0, at === axis ? Math.min(side, most) : 1])
  const [sample, length] = [samplerOf(dataset.type), product(box.map(([, count]) => count))]
  if (!sample || dataset.count === 0) return []
  if (length > MAX_POINTS) throw tooBig()
  const view = viewOf(await dataset.read(box))
  return Array.from({ length }, (_, at) => sample(view, at))
}

export interface Axis {
  readonly label: string
  readonly at: (index: number) => number
}

export const INDEX_AXIS: Axis = { label: 'Index', at: (index) => index }

/** Berkeley's EMD may list only the first two values of an even axis. */
export async function listedAxis(values: Dataset, label: string): Promise<Axis> {
  const listed = await lineOf(values, longAxes(values).at(-1) ?? 0)
  const [first = 0, second = 1] = listed
  return { label, at: (index) => listed[index] ?? first + index * (second - first) }
}

export async function curveAlong(
  dataset: Dataset,
  axis: number,
  x: Axis,
  label: string,
): Promise<Curve | undefined> {
  return curveOf(await lineOf(dataset, axis), x.at, x.label, label)
}
