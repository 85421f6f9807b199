// Turns a comparison, such as `>= 10 kV`, into ranges of indexed values.

import type { Unit, Value } from '../formats/field.ts'
import { DAY } from '../time.ts'
import {
  dimensionFacet,
  EACH_FIELD_ONCE,
  exactly,
  FACET,
  finite,
  foldCase,
  inBaseUnit,
  justAfter,
  mayBeLabel,
  type Range,
  shortened,
  sortableNumber,
  startingWith,
} from './postings/sortable.ts'
import type { Operator } from './query.ts'

type Comparing = Exclude<Operator, '~'>

/** The indexed values that a query's value can be compared with, and those among them that equal it. */
interface Scale {
  readonly all: Range
  readonly equal: Range
}

const TOLERANCE = 1e-9

/** The indexed values that meet a comparison. `impliedUnit` is that of a stored number without one. */
export function rangesOf(operator: Comparing, written: string, value: Value, impliedUnit?: Unit): Range[] {
  const asText = { all: EACH_FIELD_ONCE, equal: exactly(FACET.text + shortened(foldCase(written))) }
  if (value.type === 'text') return select(operator, asText)
  const ranges = scalesOf(value, impliedUnit).flatMap((scale) => select(operator, scale))
  if (value.type !== 'quantity' || !mayBeLabel(written, value.unit)) return ranges
  if (operator === '=') return [...ranges, asText.equal]
  return operator === '!=' && !value.unit.known ? select(operator, asText) : ranges
}

function scalesOf(value: Exclude<Value, { type: 'text' }>, impliedUnit: Unit | undefined): Scale[] {
  switch (value.type) {
    case 'number':
      return [FACET.number, FACET.magnitude, FACET.labelMagnitude].map((facet) =>
        between(facet, value.decimal, value.decimal),
      )
    case 'date': {
      // Two spans of time are equal if they overlap.
      const last = value.wholeDay ? value.at + DAY - 1 : value.at
      return [between(FACET.instant, value.at, last), between(FACET.day, value.at - DAY + 1, last)]
    }
    case 'quantity': {
      const base = inBaseUnit(value.decimal, value.unit)
      const margin = Math.abs(base) * TOLERANCE
      const within = (facet: string, { factor, offset }: Pick<Unit, 'factor' | 'offset'>): Scale =>
        between(facet, finite((base - margin - offset) / factor), finite((base + margin - offset) / factor))
      const implied =
        impliedUnit?.dimension === value.unit.dimension ? [within(FACET.number, impliedUnit)] : []
      return [within(dimensionFacet(value.unit), { factor: 1, offset: 0 }), ...implied]
    }
  }
}

const between = (facet: string, first: string | number, last: string | number): Scale => ({
  all: startingWith(facet),
  equal: { low: facet + sortableNumber(first), high: justAfter(facet + sortableNumber(last)) },
})

function select(operator: Comparing, { all, equal }: Scale): Range[] {
  const below = { low: all.low, high: equal.low }
  const above = { low: equal.high, high: all.high }
  return {
    '=': [equal],
    '!=': [below, above],
    '<': [below],
    '<=': [{ low: all.low, high: equal.high }],
    '>': [above],
    '>=': [{ low: equal.low, high: all.high }],
  }[operator]
}
