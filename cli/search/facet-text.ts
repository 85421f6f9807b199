// Lays out facets for people: for each key a heading, its commonest values and a histogram.

import { printable } from '../output/text.ts'

type Value = string | number

export interface Facet {
  count: number
  values: { value: Value; count: number }[]
  unit: string | null
  min: Value | null
  max: Value | null
  histogram: { from: Value; to: Value; count: number }[]
}

export interface Facets {
  total: number
  facets: Record<string, Facet>
}

type Row = readonly [label: string, count: number]

const BAR_COLUMNS = 30
const LABEL_COLUMNS = 40
// Beside a histogram, a long list of single numbers says little.
const VALUES_BESIDE_HISTOGRAM = 5

export function formatFacets({ total, facets }: Facets): string {
  const blocks = Object.entries(facets).map(([key, facet]) => linesOf(key, facet).map(printable).join('\n'))
  return [matchesOf(total), ...blocks].join('\n\n')
}

const matchesOf = (count: number): string => `${count} ${count === 1 ? 'match' : 'matches'}`

function linesOf(key: string, { count, values, unit, min, max, histogram }: Facet): string[] {
  const shown = (value: Value): string =>
    typeof value === 'number' && unit ? `${value} ${unit}` : `${value}`
  const range = min === null || max === null || min === max ? '' : `, from ${shown(min)} to ${shown(max)}`
  const heading = `${key}: in ${matchesOf(count)}${range}`
  const common = values.map(({ value, count }): Row => [shown(value) || '""', count])
  const coversAll = values.reduce((sum, value) => sum + value.count, 0) >= count
  if (coversAll || histogram.length < 2) return [heading, ...bars(common)]
  const spread = histogram.map(({ from, to, count }): Row => [`${from} to ${shown(to)}`, count])
  const commonest = common.slice(0, VALUES_BESIDE_HISTOGRAM).map(([label, count]) => `${label} (${count})`)
  return [heading, ...bars(spread), `  The commonest: ${commonest.join(', ')}`]
}

function bars(rows: readonly Row[]): string[] {
  const most = Math.max(1, ...rows.map(([, count]) => count))
  // A longer label is printed whole, so that it can be searched for, but it does not push the others aside.
  const width = Math.max(0, ...rows.map(([{ length }]) => (length > LABEL_COLUMNS ? 0 : length)))
  return rows.map(([label, count]) => {
    const bar = '#'.repeat(Math.ceil((BAR_COLUMNS * count) / most))
    return `  ${label.padEnd(width)}  ${String(count).padStart(String(most).length)}  ${bar}`.trimEnd()
  })
}
