import * as fc from 'fast-check'
import { expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { agreement, vars } from './histories.ts'
import { WAY_COUNT } from './ways.ts'

const facility = useFacility({ vars })

/** Goes before the random history, so that what it covers does not hang on the seed. */
const STORY = [
  ['link', { viewer: 6 }],
  ['touch'],
  ['replaceUser'],
  ['replaceGroup', { group: 'lab', user: 'bob' }],
  ['share', { publication: -1 }],
  ['trash', { viewer: 1 }],
  ['restore'],
  ['trash', { viewer: 3 }],
].map(([step, choice]) => [
  step,
  { target: 0, actor: 0, viewer: 0, rightful: true, users: [], groups: [], ...choice },
])

it('shows each caller what a plain model does, in every way, through a story and a random history', async () => {
  const { property, counts } = await agreement(facility, [40, 40])
  await fc.assert(property, {
    seed: 2002,
    examples: [[STORY]],
    numRuns: 2,
    unbiased: true,
    endOnFailure: true,
  })
  // Agreement on nothing must not pass: each way, a link and a write has both shown and hidden an item.
  const outcomes = Object.keys(counts).filter((outcome) => /^(shown|hidden)/.test(outcome))
  expect(outcomes.filter((outcome) => counts[outcome] === 0)).toEqual([])
  expect(outcomes).toHaveLength(2 * (WAY_COUNT + 2))
}, 180_000)
