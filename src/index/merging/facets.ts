// Adds up the shards' tallies of a key into a facet: its commonest values, its range and its histogram.

import type { Unit } from '../../formats/field.ts'
import { unitOf } from '../../formats/values/units.ts'
import type { Selector } from '../../query/plan.ts'
import { fromBaseUnit, inBaseUnit, TIMES } from '../../query/values/kinds.ts'
import { DATES, NUMBERS, type Scale, TEXTS } from '../../query/values/scales.ts'
import { dayAt } from '../../shared/time-zone.ts'
import {
  barOf,
  commonestFirst,
  MAX_FACET_VALUES,
  type ScaleCount,
  type Tally,
  type ValueCount,
} from '../answers/tally.ts'
import { ask, type Index } from './asking.ts'
import { dayEdges, numberEdges } from './histogram.ts'

// A shard offers up to this many of its commonest values of a key, and fewer if the answers would be too
// large.
const MAX_OFFERED = 1000
const MAX_HELD_VALUES = 100_000
const MAX_HELD_CHARS = 1_000_000

/** A number is in the facet's unit. A day is written as YYYY-MM-DD. */
export type FacetValue = number | string

export interface Facet {
  readonly count: number
  readonly values: { value: FacetValue; count: number }[]
  readonly unit: string | null
  readonly min: FacetValue | null
  readonly max: FacetValue | null
  readonly histogram: { from: FacetValue; to: FacetValue; count: number }[]
}

/** The scale that most of a key's values are on, unless that is text. */
interface Chart extends ScaleCount {
  readonly unit: Unit
  /** On the scale, as shards compare them, and as they are shown. */
  readonly edges: readonly number[]
  readonly labels: readonly FacetValue[]
}

/**
 * Most keys have few values, and then one question settles all. A shard with too many to list is asked again,
 * for the bars and for the exact counts of the values that lead in all shards together.
 */
export async function countFacets(
  index: Index,
  keys: readonly Selector[],
): Promise<{ total: number; facets: Facet[] }> {
  const { scope, heads } = index
  const room = Math.floor(MAX_HELD_VALUES / (heads.length * keys.length))
  const limits = {
    maxValues: Math.max(MAX_FACET_VALUES, Math.min(MAX_OFFERED, room)),
    maxChars: MAX_HELD_CHARS / heads.length,
  }
  const answers = await ask(index, heads, (stub, head) => stub.tally(head, { ...scope, keys, ...limits }))

  const facets = keys.map(async (key, at): Promise<Facet> => {
    const tallies = answers.map((answer) => answer.tallies[at] as Tally)
    const all = addUp(tallies)
    const chart = chartOf(all, key.unit)
    const leaders = all.values
      .slice(0, 2 * MAX_FACET_VALUES)
      .map(({ scale, value }) => [scale, value] as const)
    const recount = { values: leaders, scale: chart?.scale ?? TEXTS, edges: chart?.edges ?? [] }
    const partial = heads.filter((_, shard) => !tallies[shard]?.isWhole)
    const again = await ask(index, partial, (stub, head) =>
      stub.tally(head, { ...scope, keys: [{ ...key, recount }], ...limits }),
    )
    const whole = tallies.filter(({ isWhole }) => isWhole)
    const recounted = again.flatMap((answer) => answer.tallies)
    const exact = again.length === 0 ? all : addUp([...whole, ...recounted])
    // Only the leaders were counted in every shard.
    const values = exact.values.filter(
      ({ scale, value, count }) => count > 0 && leaders.some((one) => one[0] === scale && one[1] === value),
    )
    const facet = facetOf({ ...all, values }, chart, barsOf(chart, whole, recounted))
    return key.unit ? { ...facet, unit: key.unit.symbol } : facet
  })
  return { total: answers.reduce((sum, { total }) => sum + total, 0), facets: await Promise.all(facets) }
}

export type Sum = Pick<Tally, 'count' | 'scales' | 'values'>

/** The commonest values and scales come first. */
export function addUp(tallies: readonly Sum[]): Sum {
  const scales = new Map<Scale, ScaleCount>()
  for (const { scale, min, max, units } of tallies.flatMap((tally) => tally.scales)) {
    const sum = scales.get(scale) ?? { scale, min, max, units: new Map<string, number>() }
    for (const [symbol, count] of units) sum.units.set(symbol, (sum.units.get(symbol) ?? 0) + count)
    scales.set(scale, { ...sum, min: Math.min(min, sum.min), max: Math.max(max, sum.max) })
  }
  const values = new Map<string, ValueCount>()
  for (const one of tallies.flatMap((tally) => tally.values)) {
    const id = `${one.scale} ${one.value}`
    const sum = values.get(id) ?? { ...one, count: 0 }
    sum.count += one.count
    if (one.count > 0 && (sum.count === one.count || one.written < sum.written)) sum.written = one.written
    values.set(id, sum)
  }
  const usesOf = ({ units }: ScaleCount): number => [...units.values()].reduce((sum, count) => sum + count, 0)
  return {
    count: tallies.reduce((sum, { count }) => sum + count, 0),
    scales: [...scales.values()].sort((a, b) => usesOf(b) - usesOf(a) || (a.scale < b.scale ? -1 : 1)),
    values: [...values.values()].sort(commonestFirst),
  }
}

/** The unit in which most values on a scale are written. Plain numbers stay plain. */
function usualUnit({ scale, units }: ScaleCount): Unit {
  const [[symbol = ''] = []] = [...units].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1))
  return scale === NUMBERS || scale === DATES ? { ...TIMES, symbol: '' } : unitOf(symbol)
}

const dayOf = (wallTime: number): string => dayAt(wallTime, 'UTC')

function chartOf({ scales: [main], values }: Sum, wanted: Unit | undefined): Chart | undefined {
  if (!main || main.scale === TEXTS) return undefined
  const unit = wanted ?? usualUnit(main)
  if (main.scale === DATES) {
    const edges = dayEdges(main.min, main.max)
    return { ...main, unit, edges, labels: edges.map(dayOf) }
  }
  const areWhole = values.every(
    ({ scale, value }) => scale !== main.scale || Number.isInteger(fromBaseUnit(Number(value), unit)),
  )
  const labels = numberEdges(fromBaseUnit(main.min, unit), fromBaseUnit(main.max, unit), areWhole)
  const edges = labels.map((edge) => inBaseUnit(edge, unit))
  // Rounding must not leave the least or the greatest value outside.
  const covering = [
    Math.min(edges[0] ?? 0, main.min),
    ...edges.slice(1, -1),
    Math.max(edges.at(-1) ?? 0, main.max),
  ]
  return { ...main, unit, edges: covering, labels }
}

function barsOf(chart: Chart | undefined, whole: readonly Tally[], recounted: readonly Tally[]): number[] {
  if (!chart) return []
  const bars = chart.edges
    .slice(1)
    .map((_, bar) => recounted.reduce((sum, tally) => sum + (tally.bars[bar] ?? 0), 0))
  for (const { scale, value, count } of whole.flatMap((tally) => tally.values)) {
    const bar = scale === chart.scale ? barOf(Number(value), chart.edges) : -1
    if (bar >= 0) bars[bar] = (bars[bar] ?? 0) + count
  }
  return bars
}

function facetOf({ count, scales, values }: Sum, chart: Chart | undefined, bars: readonly number[]): Facet {
  /**
   * A value that is not on the chart's scale is given as text, so that nobody takes it to be in the chart's
   * unit.
   */
  function shown(scale: Scale, size: number): FacetValue {
    if (scale === DATES) return dayOf(size)
    if (scale === chart?.scale) return fromBaseUnit(size, chart.unit)
    const unit = usualUnit(
      scales.find((one) => one.scale === scale) ?? { scale, min: 0, max: 0, units: new Map() },
    )
    return `${fromBaseUnit(size, unit)} ${unit.symbol}`.trim()
  }
  return {
    count,
    values: values.slice(0, MAX_FACET_VALUES).map(({ scale, value, written, count }) => ({
      value: scale === TEXTS ? written : shown(scale, Number(value)),
      count,
    })),
    unit: chart?.unit.symbol || null,
    min: chart ? shown(chart.scale, chart.min) : null,
    max: chart ? shown(chart.scale, chart.max) : null,
    histogram: bars.map((count, bar) => ({
      from: chart?.labels[bar] ?? 0,
      to: chart?.labels[bar + 1] ?? 0,
      count,
    })),
  }
}
