import * as fc from 'fast-check'
import { expect, it } from 'vitest'
import { useFacility } from '../support/facility.ts'
import { agreement, vars } from './histories.ts'
import { WAY_COUNT } from './ways.ts'

const facility = useFacility({ vars })

it('shows each caller what a plain model does, in every way, through a random history', async () => {
  const { property, counts } = await agreement(facility, [40, 40])
  await fc.assert(property, { seed: 2002, numRuns: 1, unbiased: true, endOnFailure: true })
  // Agreement on nothing must not pass: each way, and a link, has both shown and hidden an item.
  const met = Object.keys(counts).filter((outcome) => /^(shown|hidden)/.test(outcome) && counts[outcome] > 0)
  expect(met).toHaveLength(2 * (WAY_COUNT + 1))
}, 180_000)
