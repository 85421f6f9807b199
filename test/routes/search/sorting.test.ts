import { parse } from 'csv-parse/sync'
import { beforeAll, describe, expect, it } from 'vitest'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { multiply } from './export/fixtures.ts'
import { annotated, found, listed, pagesOf, searchUrl } from './fixtures.ts'

const facility = useFacility({ vars: { TIME_ZONE: 'Europe/Berlin' } })
let ada: Client

// From the oldest to the newest.
const DOCUMENTS = {
  jeol: '$CM_ACCEL_VOLT 20.00\n$CM_MAG 500\n$OPERATOR émile\n$CM_DATE 2023-07-13 12:00:00\n',
  fei: 'AcceleratingVoltage=10000 Volt\nMagnification=100000\nOperator=Zoe\nDate=2023-07-13T10:30:00Z\nT=25 °C\n',
  none: 'Operator=adam\nWD=auto\n',
  tescan: '[SEM]\nHV=15000\nWD=0.0085\n',
  zeiss: 'EHT = 15.00 kV\nMag = 50.00 K X\nWD = 8500 µm\nDate = 12 Jul 2023\nT = 77 K\n',
  series: { EHT: ['30 kV', '5 kV', 'off'] },
}

beforeAll(async () => {
  ada = await facility.user('ada')
  for (const [name, document] of Object.entries(DOCUMENTS)) {
    await annotated(ada, name, document, { bytes: 'x'.repeat(500 * name.length) })
  }
  await annotated(facility.admin, 'hidden', 'EHT = 12 kV\n')
})

describe('a sorted search', () => {
  it.each([
    ['beam_voltage', 'series fei zeiss tescan jeol none'],
    ['-beam_voltage', 'series jeol zeiss tescan fei none'],
    ['magnification', 'jeol zeiss fei series tescan none'],
    ['working_distance', 'zeiss tescan none series fei jeol'],
    ['-working_distance', 'zeiss tescan none series fei jeol'],
    ['working_distance[mm]', 'zeiss tescan series none fei jeol'],
    ['t', 'zeiss fei series tescan none jeol'],
    ['operator', 'none fei jeol series zeiss tescan'],
    ['acquired', 'zeiss jeol fei series tescan none'],
    ['@name', 'fei jeol none series tescan zeiss'],
    ['-@size', 'series tescan zeiss none jeol fei'],
    ['@created', 'jeol fei none tescan zeiss series'],
    ['', 'series zeiss tescan none fei jeol'],
  ])('by %s gives %s, in one page or in many', async (sort, names) => {
    for (const limit of [50, 1]) expect((await found(ada, '', { sort, limit })).join(' ')).toBe(names)
  })

  it.each([
    ['sort=a,b', /one key/],
    ['sort=-', /needs a key/],
    ['sort=@colour', /@owner/],
    ['sort=wd&cursor=e30', /`next`/],
  ])('refuses %s', async (query, detail) => {
    expect((await ada.get(`/data?${query}`)).json).toMatchObject({
      status: 422,
      detail: expect.stringMatching(detail),
    })
  })

  it('does not take its cursor for a place among the newest', async () => {
    const { next } = (await ada.get(searchUrl('', { sort: 'beam_voltage', limit: 1 }))).json
    expect((await ada.get(next.replace('sort=beam_voltage', ''))).status).toBe(422)
  })

  it("is refused to an instrument's key, unless it is by the record", async () => {
    const sem = await facility.service()
    const statusOf = async (sort) => (await sem.get(searchUrl('', { sort }))).status
    expect([await statusOf('beam_voltage'), await statusOf('-@size')]).toEqual([403, 200])
  })
})

describe('a total', () => {
  it('counts the matches that the caller may read, on every page', async () => {
    const pages = await pagesOf(ada, searchUrl('beam_voltage>11kV', { count: true, limit: 3 }))
    expect(pages.map(({ json }) => json.total)).toEqual([4, 4])
    expect((await facility.admin.get(searchUrl('beam_voltage>11kV', { count: true }))).json.total).toBe(5)
    expect((await facility.anonymous.get('/data?count')).json.total).toBe(0)
  })

  it('is left out unless it is asked for', async () => {
    expect((await ada.get('/data')).json).not.toHaveProperty('total')
  })
})

describe('a column', () => {
  it.each([
    ['beam_voltage', [['30 kV', '5 kV', 'off'], ['15.00 kV'], ['15000'], [], ['10000 Volt'], ['20.00']]],
    ['beam_voltage[kV]', [[30, 5], [15], [15], [], [10], [20]]],
    ['beam_voltage[mm]', [[], [], [], [], [], []]],
    ['working_distance[mm]', [[], [8.5], [8.5], [], [], []]],
    ['magnification[x]', [[], [50_000], [], [], [100_000], [500]]],
    ['t[°C]', [[], [-196.15], [], [], [25], []]],
    ['eht(V)', [['30 kV', '5 kV', 'off'], ['15.00 kV'], [], [], [], []]],
    ['@size[kB]', [[3], [2.5], [3], [2], [1.5], [2]]],
  ])('%s has %j', async (fields, values) => {
    expect((await listed(ada, searchUrl('', { fields }))).map((item) => item.fields[fields])).toEqual(values)
  })
})

describe('the whole table', () => {
  const table = async (client, query) => {
    const reply = await client.get(`/data.csv?${new URLSearchParams(query)}`)
    expect(reply.status, reply.text.slice(0, 300)).toBe(200)
    return parse(reply.bytes, { columns: true, bom: true })
  }

  it('has numbers in the unit that is asked for, in the order that is asked for', async () => {
    const rows = await table(ada, {
      q: '-eht=off has:beam_voltage',
      fields: 'beam_voltage[kV]',
      sort: '-beam_voltage',
    })
    expect(rows.map((row) => row['beam_voltage[kV]'])).toEqual(['20', '15', '15', '10'])
  })

  it('has a number once if a vendor writes it twice, and all the numbers if they differ', async () => {
    const eve = await facility.user()
    await annotated(eve, 'twice', '[Beam]\nHV=15000\n[EBeam]\nHV=15000\n')
    await annotated(eve, 'series', { EHT: ['5 kV', '5 kV', '6 kV'] })
    const rows = await table(eve, { fields: 'beam_voltage[kV]' })
    expect(rows.map((row) => row['beam_voltage[kV]'])).toEqual(['5 | 5 | 6', '15'])
  })

  it('has only its headings if nothing matches', async () => {
    expect((await ada.get('/data.csv?q=wd%3E1m')).text).toMatch(/^id,name,.*,wd\r\n$/)
  })

  it('has every match once, however many there are', async () => {
    const bob = await facility.user()
    await multiply(facility, await annotated(bob, 'copy', 'Gain=2\n'), 4200)
    await annotated(bob, 'último', 'Gain=3\n')
    for (const [sort, names] of [
      ['gain', ['copy', 'último']],
      ['', ['último', 'copy']],
    ]) {
      const rows = await table(bob, { sort })
      expect([new Set(rows.map(({ id }) => id)).size, rows.length]).toEqual([4202, 4202])
      expect([rows[0].name, rows.at(-1).name]).toEqual(names)
    }
  })
})
