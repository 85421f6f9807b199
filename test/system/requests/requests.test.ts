import { expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { barrage } from './barrage.ts'
import { NEVER_SUCCEEDING } from './successes.ts'

const facility = useFacility()

it('answers a valid and a mangled request for every operation without a 500', async () => {
  const report = await barrage(facility, { seed: 2002, each: 2 })
  expect(report.failures).toEqual([])
  // Requests that stop at the door would prove nothing.
  expect(report.refused.toSorted()).toEqual(Object.keys(NEVER_SUCCEEDING).toSorted())
}, 300_000)
