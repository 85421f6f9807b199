// Says whether a condition can be compared at all with the values that its key has.

import type { Value } from '../../formats/field.ts'
import { parseValue } from '../../formats/values/value.ts'
import { planQuery, type Setting } from '../plan.ts'
import { TIMES } from '../values/kinds.ts'
import { DATES, NUMBERS, type Scale, TEXTS } from '../values/scales.ts'
import { rangeEnds, type Span } from '../values/spans.ts'
import { hasScale, unitsIn } from './amounts.ts'
import type { Keyed } from './draft.ts'
import type { Profile } from './evidence.ts'
import { listed } from './inquiry.ts'

const MAX_UNITS_NAMED = 4

/** The first value of a condition, or an end of its range. */
export function valueIn(one: Keyed): Value | undefined {
  const text = one.kind === 'comparison' && one.operator !== '~' ? one.alternatives[0]?.text : undefined
  return text === undefined ? undefined : parseValue(rangeEnds(text)?.findLast(Boolean) ?? text, one.key.unit)
}

function reaches(span: Span, scale: Scale): boolean {
  if (span.of === 'time') return scale === DATES
  if (span.of === 'number') return scale !== DATES && scale !== TEXTS
  return span.dimension === TIMES.dimension ? scale === NUMBERS : scale.slice(1) === span.dimension
}

export function fits(one: Keyed, profile: Profile, setting: Setting): boolean {
  const [filter] = planQuery([one], setting)
  if (filter?.kind !== 'values' || !filter.comparison) return profile.scales.length > 0
  return filter.comparison.alternatives.some(({ spans, pattern }) =>
    profile.scales.some(
      ({ scale }) =>
        spans.some((span) => reaches(span, scale)) ||
        (pattern !== undefined && (pattern.length > 1 || (scale === TEXTS && mayBeText(spans, profile)))),
    ),
  )
}

/** `20C` may be a label, but not under a key that also holds quantities. */
const mayBeText = (spans: readonly Span[], profile: Profile): boolean =>
  spans.length === 0 || profile.scales.length === 1

/** What a key holds, as in "values in kV and V". */
export function contentsOf(profile: Profile): string {
  const units = unitsIn(profile).slice(0, MAX_UNITS_NAMED)
  return [
    units.length > 0 && `values in ${listed(units)}`,
    profile.scales.some(({ scale, units }) => scale === NUMBERS && units.has('')) && 'numbers without a unit',
    hasScale(profile, DATES) && 'dates, such as 2026-03-01',
    hasScale(profile, TEXTS) && 'text',
  ]
    .filter(Boolean)
    .join(', and ')
}
