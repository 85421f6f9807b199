import * as fc from 'fast-check'
import { beforeAll, describe, expect, it } from 'vitest'
import { dayEdges, numberEdges } from '../../../src/index/merging/histogram.ts'
import { DAY } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { annotated } from './fixtures.ts'

const facility = useFacility({ vars: { TIME_ZONE: 'Europe/Berlin' } })
let ada: Client

const facetsOf = async (client, query) => (await client.get(`/facets?${new URLSearchParams(query)}`)).json
const facet = async (keys, q = '') => (await facetsOf(ada, { keys, q })).facets[keys]
const pairs = (values) => values.map(({ value, count }) => [value, count])

beforeAll(async () => {
  ada = await facility.user('ada')
  const varying = [
    { EHT: '5 kV', Detector: 'SE', Mag: '50.00 K X', Date: '2023-07-13T22:30:00Z' },
    { EHT: '15 kV', Detector: 'se', Mag: 20, Date: '2023-07-14' },
    { AcceleratingVoltage: '15000 V', Detector: ['SE', 'BSE', 'SE'], Mag: 700, Date: '2023-07-16 23:59' },
    { CM_ACCEL_VOLT: 20, Detector: 'BSE' },
    { EHT: 'off', Detector: 'EDS' },
    { HV: 700 },
  ]
  for (const [n, fields] of varying.entries()) await annotated(ada, `${n}`, { ...fields, Software: 'v2' })
  await annotated(facility.admin, 'hidden', { EHT: '300 kV', Detector: 'HAADF', Secret: 1 })
})

describe('a facet', () => {
  it('counts an item once for each of its values, without regard to case', async () => {
    expect(await facetsOf(ada, { keys: 'detector' })).toEqual({
      total: 6,
      facets: {
        detector: {
          count: 5,
          values: [
            { value: 'SE', count: 3 },
            { value: 'BSE', count: 2 },
            { value: 'EDS', count: 1 },
          ],
          unit: null,
          min: null,
          max: null,
          histogram: [],
        },
      },
    })
  })

  it('with a unit has only the values that convert into it', async () => {
    const { values, histogram, ...rest } = await facet('beam_voltage[V]')
    expect(rest).toEqual({ count: 4, unit: 'V', min: 5000, max: 20_000 })
    expect(pairs(values)).toEqual([
      [15_000, 2],
      [5000, 1],
      [20_000, 1],
    ])
    expect(histogram.filter(({ count }) => count > 0)).toEqual([
      { from: 5000, to: 6000, count: 1 },
      { from: 15_000, to: 16_000, count: 2 },
      { from: 20_000, to: 21_000, count: 1 },
    ])
  })

  it('without one takes the commonest unit, and gives other values as text', async () => {
    const { values, ...rest } = await facet('beam_voltage')
    expect(rest).toMatchObject({ count: 6, unit: 'kV', min: 5, max: 20 })
    expect(pairs(values)).toEqual([
      [15, 2],
      [5, 1],
      [20, 1],
      ['700', 1],
      ['off', 1],
    ])
  })

  it('has growing bars for values that differ a thousandfold', async () => {
    const { histogram, unit } = await facet('magnification')
    expect([unit, histogram.map(({ from }) => from)]).toEqual([
      null,
      [20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4],
    ])
    expect(histogram.map(({ count }) => count).join('')).toBe('10001000001')
  })

  it("of dates counts the facility's days", async () => {
    const { values, min, max, histogram } = await facet('acquired')
    expect([pairs(values), min, max]).toEqual([
      [
        ['2023-07-14', 2],
        ['2023-07-16', 1],
      ],
      '2023-07-14',
      '2023-07-16',
    ])
    expect(histogram.at(-1)).toEqual({ from: '2023-07-16', to: '2023-07-17', count: 1 })
  })

  it('is of the matches alone', async () => {
    expect(await facet('beam_voltage[kV]', 'detector=BSE')).toMatchObject({ count: 2, min: 15, max: 20 })
  })

  it('is empty for a key that only a hidden item has, as for one that nothing has', async () => {
    const empty = { count: 0, values: [], unit: null, min: null, max: null, histogram: [] }
    expect((await facetsOf(ada, { keys: 'secret,nothing' })).facets).toEqual({
      secret: empty,
      nothing: empty,
    })
  })
})

describe('without keys', () => {
  it('those that tell the matches apart are chosen, with a term in place of its keys', async () => {
    const keys = Object.keys((await facetsOf(ada, {})).facets)
    expect([keys[0], keys.toSorted()]).toEqual([
      'beam_voltage',
      ['acquired', 'beam_voltage', 'detector', 'magnification'],
    ])
  })

  it('there are none for one match, or for none', async () => {
    expect(await facetsOf(ada, { q: 'eht=off' })).toEqual({ total: 1, facets: {} })
    expect(await facetsOf(facility.anonymous, {})).toEqual({ total: 0, facets: {} })
  })

  it("an instrument's key gets only those of the record", async () => {
    const sem = await facility.service()
    for (const user of [await facility.user('bob'), await facility.user('eve')]) {
      await facility.admin.put(`/services/${sem.id}/grants/users/${user.id}`)
      const { url } = (await sem.post(`/data?owner=${user.id}`)).json
      await sem.put(url, 'x')
      await sem.put(`${url}/metadata`, { by: user.id })
    }
    expect(Object.keys((await facetsOf(sem, {})).facets)).toEqual(['@owner'])
    expect((await facetsOf(sem, { keys: 'by' })).status).toBe(403)
  })
})

describe('the bars of a histogram', () => {
  function expectCover(edges, min, max, most) {
    expect(edges.length - 1).toBeLessThanOrEqual(most)
    expect(edges).toEqual(edges.toSorted((a, b) => a - b))
    const slack = 1e-11 * Math.max(Math.abs(min), Math.abs(max))
    expect([edges[0] <= min + slack, edges.at(-1) >= max - slack], String([min, max, edges])).toEqual([
      true,
      true,
    ])
  }
  const ordered = (end) => fc.tuple(end, end).map((ends) => ends.toSorted((a, b) => a - b))

  it('are few, rise, and cover any numbers', async () => {
    const ends = ordered(
      fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer(), fc.nat(30)),
    )
    const check = ([min, max], areWhole) => expectCover(numberEdges(min, max, areWhole), min, max, 21)
    await fc.assert(fc.property(ends, fc.boolean(), check), { seed: 1, numRuns: 3000 })
  })

  it('do so for any days', async () => {
    const days = fc.oneof(fc.integer({ min: -719_000, max: 2_900_000 }), fc.nat(900)).map((day) => day * DAY)
    const check = ([min, max]) => expectCover(dayEdges(min, max), min, max + DAY, 31)
    await fc.assert(fc.property(ordered(days), check), { seed: 1, numRuns: 1000 })
  })
})
