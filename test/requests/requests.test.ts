import { expect, it } from 'vitest'
import { useFacility } from '../support/facility.ts'
import { barrage } from './barrage.ts'

const facility = useFacility()

it('answers a valid and a mangled request for every operation without a 500', async () => {
  const report = await barrage(facility, { seed: 2002, each: 2 })
  expect(report.failures).toEqual([])
  // Requests that stop at the door would prove nothing.
  expect(report.succeeded.size / report.operations).toBeGreaterThan(0.75)
}, 300_000)
