// Chooses the bars of a histogram. Each function gives the start of each bar, and then the end of the last.

import { DAY } from '../../time.ts'

const MAX_BARS = 20
// Values that differ by this factor would nearly all fall into the first of equal bars.
const WIDE_RATIO = 1000

const rounded = (edge: number): number => Number(edge.toPrecision(12))
const series = (count: number, edge: (index: number) => number): number[] =>
  Array.from({ length: count }, (_, index) => edge(index))

/** Round numbers, the last of them above `max`. A range that cannot be divided is one bar. */
export function numberEdges(min: number, max: number, areWhole: boolean): number[] {
  const edges = min > 0 && max / min >= WIDE_RATIO ? growingEdges(min, max) : evenEdges(min, max, areWhole)
  const rises = edges.every((edge, at) => Number.isFinite(edge) && edge > (edges[at - 1] ?? -Infinity))
  return min < max && edges.length > 1 && rises ? edges : [min, max]
}

function evenEdges(min: number, max: number, areWhole: boolean): number[] {
  const least = Math.max((max - min) / (MAX_BARS - 1), areWhole ? 1 : 0)
  const power = 10 ** Math.floor(Math.log10(least))
  const width = ([1, 2, 5].find((step) => step * power >= least) ?? 10) * power
  const [first, last] = [Math.floor(rounded(min / width)), Math.floor(rounded(max / width))]
  return series(Math.min(last - first, MAX_BARS) + 2 || 0, (index) => rounded((first + index) * width))
}

/** 1, 2, 5, 10 and so on, or only powers of ten if those would be too many. */
function growingEdges(min: number, max: number): number[] {
  const first = Math.floor(Math.log10(min))
  const decades = Math.floor(Math.log10(max)) + 1 - first
  const stride = Math.ceil(decades / MAX_BARS)
  const all =
    3 * decades <= MAX_BARS
      ? series(3 * decades + 1, (index) => Number(`${[1, 2, 5][index % 3]}e${first + Math.floor(index / 3)}`))
      : series(Math.ceil(decades / stride) + 1, (index) => Number(`1e${first + index * stride}`))
  return all.filter((_, at) => (all[at + 1] ?? Infinity) > min && (all[at - 1] ?? 0) <= max)
}

/** Days, months or years, for the starts of two days. */
export function dayEdges(min: number, max: number): number[] {
  const days = (max - min) / DAY + 1
  if (days <= 31) return series(days + 1, (index) => min + index * DAY)
  const monthOf = (time: number): number =>
    12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth()
  const months = monthOf(max) - monthOf(min) + 1
  const width = months <= 24 ? 1 : 12 * Math.ceil(months / 12 / (MAX_BARS - 1))
  const [first, last] = [Math.floor(monthOf(min) / width), Math.floor(monthOf(max) / width)]
  return series(last - first + 2, (index) => new Date(0).setUTCFullYear(0, (first + index) * width))
}
