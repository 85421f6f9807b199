import * as fc from 'fast-check'
import { expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { agreement, vars } from '../access/histories.ts'

const facility = useFacility({ vars })
const settings = {
  seed: Number(process.env.SEED ?? 1),
  numRuns: Number(process.env.HISTORIES ?? 20),
  unbiased: true,
  endOnFailure: true,
}

it('shows each caller what a plain model does, in every way, through many histories', async () => {
  const { property, counts } = await agreement(facility, [50, 50])
  await fc.assert(property, settings)
  console.log(counts)
  expect(Object.keys(counts).filter((outcome) => counts[outcome] === 0)).toEqual([])
})
