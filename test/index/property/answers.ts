// What the manual says of order, columns and facets. Like the model, this shares nothing with the code under test.

import * as fc from 'fast-check'
import { expect } from 'vitest'
import { DAY, keys, keyText, UNITS, valuesAt } from '../model.ts'

const SCALES = ['volt', 'metre', 'number', 'date', 'text']
const CELL_VALUES = 100
const FACET_VALUES = 20

/** A key, perhaps with a unit in brackets. */
export const selectors = fc.record({ key: keys, unit: fc.constantFrom(null, null, null, 'kV', 'V', 'µm') })
export const selectorText = ({ key, unit }) => keyText(key) + (unit ? `[${unit}]` : '')

const scaleOf = (value) => value.dimension ?? value.type
const sizeOf = ({ amount, number, from, written }) => amount ?? number ?? from ?? written.toLowerCase()

const selected = (fields, { key, unit }) =>
  valuesAt(fields, key).filter(({ dimension }) => !unit || dimension === UNITS[unit][0])

/** `items` come newest first, and a stable sort leaves ties so. */
export function inOrder(items, order) {
  if (!order) return items
  const rank = (value) => (value ? SCALES.indexOf(scaleOf(value)) : SCALES.length)
  const compare = (a, b) => {
    if (!a || rank(a) !== rank(b)) return rank(a) - rank(b)
    return (Number(sizeOf(a) > sizeOf(b)) - Number(sizeOf(a) < sizeOf(b))) * (order.isDescending ? -1 : 1)
  }
  return items
    .map((item) => ({ item, first: selected(item.fields, order).sort(compare)[0] }))
    .sort((a, b) => compare(a.first, b.first))
    .map(({ item }) => item)
}

export function cellOf(fields, selector) {
  const { unit } = selector
  const all = selected(fields, selector).map(({ written, amount }) =>
    unit ? amount * UNITS[unit][1] : written,
  )
  return all.length > CELL_VALUES ? [...all.slice(0, CELL_VALUES), '…'] : all
}

/** The one of `choices` that occurs most often, or the first of those. */
function commonest(choices, occurring) {
  const count = (choice) => occurring.filter((one) => one === choice).length
  return choices.toSorted((a, b) => count(b) - count(a))[0]
}

/** Throws unless the facet is right for these items. Only the edges of its bars are taken on trust. */
export function expectFacet(facet, items, selector, label) {
  const byItem = items.map(({ fields }) => selected(fields, selector))
  const all = byItem.flat()
  const having = (test) => byItem.filter((values) => values.some(test)).length
  const on = (scale) => all.filter((value) => scaleOf(value) === scale)
  const unitOn = (scale) => {
    const written = on(scale).flatMap(({ unit }) => unit ?? [])
    return selector.unit ?? commonest(written.toSorted(), written) ?? null
  }
  const main = commonest(SCALES, all.map(scaleOf))
  const units = Object.fromEntries(SCALES.map((scale) => [scale, unitOn(scale)]))
  function shown(value) {
    const scale = scaleOf(value)
    if (scale === 'text') return value.written.toLowerCase()
    if (scale === 'date') return new Date(value.from - (value.from % DAY)).toISOString().slice(0, 10)
    const size = sizeOf(value) * (UNITS[units[scale]]?.[1] ?? 1)
    return scale === main ? size : `${size} ${units[scale] ?? ''}`.trim()
  }

  const counts = new Map()
  for (const values of byItem) {
    for (const value of new Set(values.map(shown))) counts.set(value, (counts.get(value) ?? 0) + 1)
  }
  const listed = facet.values.map(({ value }) => (counts.has(value) ? value : String(value).toLowerCase()))
  const charted = (main === 'text' ? [] : on(main)).map(shown).sort((a, b) => (a < b ? -1 : 1))
  const [min = null, max = null] = [charted[0], charted.at(-1)]
  const isIn = (size, { from, to }) => size >= from && (size < to || from === to)
  expect(facet, label).toEqual({
    count: having(() => true),
    values: facet.values.map(({ value }, at) => ({ value, count: counts.get(listed[at]) })),
    unit: units[main],
    min,
    max,
    histogram: facet.histogram.map((bar, at, bars) => ({
      from: bars[at - 1]?.to ?? bar.from,
      to: bar.to,
      count: having((value) => scaleOf(value) === main && isIn(shown(value), bar)),
    })),
  })
  expect(new Set(listed).size, label).toBe(listed.length)
  expect(
    facet.values.map(({ count }) => count),
    label,
  ).toEqual([...counts.values()].sort((a, b) => b - a).slice(0, FACET_VALUES))
  expect(
    charted.filter((size) => !facet.histogram.some((bar) => isIn(size, bar))),
    label,
  ).toEqual([])
}
