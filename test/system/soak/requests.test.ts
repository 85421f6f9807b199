import { expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { barrage } from '../requests/barrage.ts'
import { NEVER_SUCCEEDING } from '../requests/successes.ts'

const facility = useFacility()

it('answers thousands of valid and mangled requests without a 500', async () => {
  const report = await barrage(facility, { seed: Number(process.env.SEED ?? 1), each: 16 })
  console.log(report)
  expect(report.failures).toEqual([])
  expect(report.refused.toSorted()).toEqual(Object.keys(NEVER_SUCCEEDING).toSorted())
})
