// Warns of a number without a unit under a term whose vendors use different units. This needs no look at the
// index, so it also serves a search that found something.

import { placeOf } from '../../places.ts'
import { placesOf, type Vocabulary } from '../../plan.ts'
import { TIMES } from '../../values/kinds.ts'
import { bareAmount, likelyUnit, withSymbol } from '../amounts.ts'
import { type Compared, type Draft, type Fault, replacing } from '../draft.ts'
import { listed } from '../inquiry.ts'

// In base units. The other standard terms range too widely to tell a unit from a number.
const USUAL_SIZES = new Map([
  ['beamvoltage', { min: 1200, max: 120e3 }],
  ['workingdistance', { min: 1e-3, max: 0.05 }],
])

export function mendBareNumbers(draft: Draft, vocabulary: Vocabulary): void {
  draft.mend(draft.simples.flatMap((one) => (one.kind === 'comparison' ? faultsOf(one, vocabulary) : [])))
}

function faultsOf({ key, operator, alternatives }: Compared, vocabulary: Vocabulary): Fault[] {
  if (key.record || key.unit || operator === '~') return []
  const units = placesOf(key, vocabulary).flatMap(({ unit }) => unit ?? [])
  if (new Set(units.map(({ factor }) => factor)).size < 2 || units[0]?.dimension === TIMES.dimension)
    return []
  const symbols = [...new Set(units.map(({ symbol }) => symbol))]
  const sizes = USUAL_SIZES.get(placeOf(key.paths[0] ?? []).name)
  const detail = `Give ${key.written} a unit. Vendors write it in ${listed(symbols)}, and a bare number is compared with each as it is written.`
  return alternatives.flatMap((operand) => {
    const amount = operand.quoted ? undefined : bareAmount(operand.text)
    if (!amount) return []
    const symbol = sizes && likelyUnit(amount, symbols, sizes)
    return [{ detail, edit: symbol ? replacing(operand, withSymbol(operand.text, symbol)) : undefined }]
  })
}
