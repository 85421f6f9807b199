import { describe, expect, it } from 'vitest'
import { DAY, MINUTE } from '../../src/time.ts'
import { browserOf } from '../console/support.ts'
import { storeWith } from '../routes/search/export/fixtures.ts'
import { LONG_SESSIONS, useFacility } from '../support/facility.ts'

// In each zone the clocks go forward on `day`, which runs from `start` to `end`. The clocks show 12:00 at `noon`.
// biome-ignore format: a table
const PLACES = [
  { zone: 'Europe/Berlin', day: '2090-03-26', before: 'UTC+1', after: 'UTC+2',
    start: '2090-03-25T23:00:00.000Z', noon: '2090-03-26T10:00:00.000Z', end: '2090-03-26T22:00:00.000Z' },
  { zone: 'America/Los_Angeles', day: '2090-03-12', before: 'UTC-8', after: 'UTC-7',
    start: '2090-03-12T08:00:00.000Z', noon: '2090-03-12T19:00:00.000Z', end: '2090-03-13T07:00:00.000Z' },
  { zone: 'Australia/Adelaide', day: '2090-10-01', before: 'UTC+9:30', after: 'UTC+10:30',
    start: '2090-09-30T14:30:00.000Z', noon: '2090-10-01T01:30:00.000Z', end: '2090-10-01T13:30:00.000Z' },
]

describe.each(PLACES)('a facility in $zone', ({ zone, day, before, after, start, noon, end }) => {
  const facility = useFacility({ vars: { ...LONG_SESSIONS, TIME_ZONE: zone } })
  const open = (path: string) => browserOf(facility, facility.admin).open(path)

  let shift = 0
  async function setClock(instant: string, later: number) {
    const step = Date.parse(instant) + later - Date.now() - shift
    shift += step
    await facility.advanceClock(step)
  }

  const store = (metadata: string) => storeWith(facility.admin, 'scan.dat', 'bytes', metadata)

  it('names its zone', async () => {
    expect((await facility.anonymous.get('/')).json.time_zone).toBe(zone)
  })

  it("places a document's times without a zone, and leaves its days and its other times", async () => {
    const item = await store(`begun=${day} 00:00\nended=${day} 12:00\nsent=${day}T12:00Z\nmade=${day}`)
    const { items } = (await facility.admin.get(`/data/${item.id}/metadata/fields`)).json
    expect(items.map(({ value }) => value)).toEqual([start, noon, `${day}T12:00:00.000Z`, day])
    expect((await open(`/console/items/${item.id}`)).texts('.values')).toEqual([
      `${day} 00:00 (${before})`,
      `${day} 12:00 (${after})`,
      `${day}T12:00Z`,
      day,
    ])
  })

  it("ends a roster's memberships by its own clocks", async () => {
    const roster = `id,groups,until\nada,class,${day}\nbo,class,${day} 12:00\ncy,class,${day}T12:00Z\n`
    const { items } = (await facility.admin.post('/users', roster)).json
    expect(items.map(({ not_after }) => not_after.class)).toEqual([end, noon, `${day}T12:00:00.000Z`])
  })

  it('asks for times and shows them in its zone, without JavaScript', async () => {
    await facility.service('sem-1')
    await facility.admin.put('/groups/trained')
    const form = await open('/console/instruments/sem-1/access')
    expect(form.texts('.zone')).toEqual([`(${zone})`, `(${zone})`])
    const typed = { kind: 'group', grantee: 'trained', not_before: `${day}T00:00`, not_after: `${day}T12:00` }
    const list = await form.submit('Give access', typed)
    expect(list.texts(`time[title="${zone}"]`)).toEqual([`${day} 00:00 ${before}`, `${day} 12:00 ${after}`])

    const grant = await list.follow('trained')
    expect(grant.fill('Save').body.get('not_after')).toBe(`${day}T12:00`)
    await grant.submit('Save')
    const { items } = (await facility.admin.get('/services/sem-1/grants')).json
    expect(items).toMatchObject([{ not_before: start, not_after: noon }])
    expect((await open('/console/audit')).text).toContain(`not after: ${day} 12:00 ${after}`)
  })

  /** A session does not last until the year of the clock change. */
  async function signInAt(instant: string, later: number) {
    await setClock(instant, later)
    const { json } = await facility.basic('admin', facility.adminPassword).post('/sessions')
    facility.admin = facility.bearer(json.token)
  }

  it("filters the audit log by its own day, and counts that day's use on it", async () => {
    await signInAt(start, -DAY)
    const user = await facility.user()
    const instrument = await facility.service()
    await facility.admin.put(`/services/${instrument.id}/grants/users/${user.id}`)
    const edges = [
      [start, -5],
      [start, 5],
      [end, -5],
      [end, 5],
    ] as const
    for (const [index, [instant, minutes]] of edges.entries()) {
      await setClock(instant, minutes * MINUTE)
      await facility.admin.put(`/groups/edge-${index}`)
      expect((await user.post(`/services/${instrument.id}/tickets`)).status).toBe(201)
    }
    const log = await open(`/console/audit?action=group&since=${day}&until=${day}`)
    expect(log.text).toContain(`First day (${zone})`)
    expect(log.texts('time').map((time) => time.slice(0, 15))).toEqual([`${day} 23:5`, `${day} 00:0`])

    const recent = async (days: number, minutes: number) => {
      await setClock(end, days * DAY + minutes * MINUTE)
      await facility.sweep()
      const { services } = (await facility.admin.get('/admin/census')).json
      return services.find(({ service }) => service === instrument.id).recent_tickets
    }
    expect([await recent(28, -5), await recent(28, 5), await recent(29, -5), await recent(29, 5)]).toEqual([
      4, 3, 3, 1,
    ])
  })

  it('describes a public item with the day on which it was stored there', async () => {
    for (const [instant, minutes] of [
      [start, 5],
      [end, -5],
    ] as const) {
      await signInAt(instant, minutes * MINUTE)
      const item = await store('a=1')
      await facility.admin.patch(`/data/${item.id}/sharing`, { public_from: '2020-01-01T00:00Z' })
      const page = await browserOf(facility).open(`/console/items/${item.id}`)
      expect(page.one('script[type="application/ld+json"]').textContent).toContain(` on ${day}, `)
    }
  })
})

describe('a facility that has chosen no zone', () => {
  const facility = useFacility()

  it('names none, and guesses none for the time in a roster', async () => {
    expect((await facility.anonymous.get('/')).json).not.toHaveProperty('time_zone')
    const roster = 'id,groups,until\nada,class,2090-03-26 12:00\n'
    expect((await facility.admin.post('/users', roster)).status).toBe(422)
  })

  it('reads its old documents in a zone that it chooses later, and keeps the ends of memberships', async () => {
    const item = await storeWith(facility.admin, 'scan.dat', 'bytes', 'begun=2023-07-13 09:30')
    await facility.admin.post('/users', 'id,groups,until\nada,class,2090-01-31\n')
    const read = async () => [
      (await facility.admin.get(`/data/${item.id}/metadata/fields`)).json.items[0].value,
      (await facility.admin.get('/groups/class/members')).json.items[0].not_after,
    ]
    expect(await read()).toEqual(['2023-07-13T09:30:00.000Z', '2090-02-01T00:00:00.000Z'])
    await facility.restart({ vars: { TIME_ZONE: 'Europe/Berlin' } })
    expect(await read()).toEqual(['2023-07-13T07:30:00.000Z', '2090-02-01T00:00:00.000Z'])
  })
})
