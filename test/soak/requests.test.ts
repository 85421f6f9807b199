import { expect, it } from 'vitest'
import { barrage } from '../requests/barrage.ts'
import { useFacility } from '../support/facility.ts'

const facility = useFacility()

it('answers thousands of valid and mangled requests without a 500', async () => {
  const { succeeded, ...report } = await barrage(facility, { seed: Number(process.env.SEED ?? 1), each: 16 })
  console.log({ ...report, succeeded: succeeded.size })
  expect(report.failures).toEqual([])
  expect(succeeded.size / report.operations).toBeGreaterThan(0.9)
})
