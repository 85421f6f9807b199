import { afterAll, beforeAll, expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { explore, type Scenario } from '../faults/explore.ts'
import { buildRig, type Rig } from '../faults/rig.ts'

/** A test for each scenario that tries all its fault points, and a line with the totals. */
export function tryEveryFault(kind: string, scenarios: Record<string, Scenario>): void {
  const facility = useFacility()
  const total = { [kind]: 0, points: 0, absorbed: 0, losses: 0 }
  let rig: Rig

  beforeAll(async () => {
    rig = await buildRig(facility)
  })

  afterAll(() => console.log(JSON.stringify(total)))

  it.each(Object.keys(scenarios))('%s loses nothing at any fault point', async (name) => {
    const { points, absorbed, losses } = await explore(rig, scenarios[name])
    total[kind]++
    total.points += points
    total.absorbed += absorbed
    total.losses += losses.length
    console.log([`${name}: ${points} points, ${absorbed} absorbed`, ...losses].join('\n'))
    expect(losses.length).toBe(0)
  })
}
