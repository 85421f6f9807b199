import { sql } from 'drizzle-orm'
import { beforeAll, describe, expect, it } from 'vitest'
import { accessUntil } from '../../../src/auth/policy/rights.ts'
import { Database } from '../../../src/db/database.ts'
import { selectRaw } from '../../../src/db/statement.ts'
import { FOREVER, HOUR } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { LONG_SESSIONS, type Service, useFacility } from '../../support/facility.ts'
import { everyPage, ifMatch, invalidField, ok, outcome, stepsAt } from '../accounts/fixtures.ts'

const facility = useFacility({ vars: LONG_SESSIONS })
const { member, group, grant, wait, fromNow } = stepsAt(facility)
let admin: Client
let sem: Service

beforeAll(async () => {
  admin = facility.admin
  sem = await facility.service('sem')
})

const check = (service, { id }) => ok(service.get(`/services/${service.id}/access/${id}`))

async function asWritesSeeIt(service, user, now) {
  const query = selectRaw(sql`select ${accessUntil(user.id, service.id, now)} as until`)
  const [{ until }] = await new Database(await facility.database()).read(query)
  return until
}

describe('the access check', () => {
  // Periods and answers are in hours from now.
  it.each([
    [{}, 'no_grant', {}],
    [{ own: [] }, 'grant', {}],
    [{ own: [-1, 2] }, 'grant', { until: 2 }],
    [{ own: [1, 2] }, 'not_yet', { from: 1 }],
    [{ own: [-2, -1] }, 'expired', {}],
    [{ theirs: [-1, 3], membership: 2 }, 'group', { until: 2 }],
    [{ theirs: [-1, 2], membership: 3 }, 'group', { until: 2 }],
    [{ theirs: [], membership: -1 }, 'expired', {}],
    [{ theirs: [2, 3], membership: 1 }, 'no_grant', {}],
    [{ own: [-1, 2], theirs: [-2, 3] }, 'group', { until: 3 }],
    [{ own: [-1, 2], theirs: [2, 4] }, 'grant', { until: 4 }],
    [{ own: [2, 4], theirs: [-1, 2] }, 'group', { until: 4 }],
    [{ own: [-1, 2], theirs: [3, 4] }, 'grant', { until: 2 }],
    [{ own: [-1, 4], theirs: [1, 2] }, 'grant', { until: 4 }],
    [{ own: [-2, -1], theirs: [3, 4] }, 'not_yet', { from: 3 }],
    [{ open: true }, 'open', {}],
    [{ open: true, own: [-1, 2] }, 'open', {}],
    [{ open: true, disabled: true }, 'inactive_user', {}],
    [{ own: [], disabled: true }, 'inactive_user', {}],
    [{ isAdmin: true }, 'no_grant', {}],
  ])('of %j says %s %j', async ({ own, theirs, membership, open, disabled, isAdmin }, reason, hours) => {
    const now = Date.parse(fromNow(0))
    const at = (hour) => (hour === undefined ? null : new Date(now + hour * HOUR).toISOString())
    const period = ([starts, ends]) => ({ not_before: at(starts), not_after: at(ends) })
    const service = await facility.service(undefined, { open })
    const [user, students] = [await member({ disabled, admin: isAdmin }), await group()]
    await ok(admin.put(`${students.url}/members/${user.id}`, { not_after: at(membership) }))
    if (own) await grant(service, user, period(own))
    if (theirs) await grant(service, students, period(theirs))

    const allowed = ['grant', 'group', 'open'].includes(reason)
    expect(await check(service, user)).toMatchObject({
      allowed,
      reason,
      from: at(hours.from),
      until: at(hours.until),
    })
    const end = hours.until ? now + hours.until * HOUR : FOREVER
    expect(await asWritesSeeIt(service, user, now)).toBe(allowed ? end : 0)
  })

  it.each(['nobody', 'Åse Berg', "x' or 1=1 --", 'a/b'])(
    'says no to %j, even at an open service',
    async (name) => {
      const service = await facility.service(undefined, { open: true })
      const answer = await check(service, { id: encodeURIComponent(name) })
      expect(answer).toMatchObject({ user: name, allowed: false, reason: 'inactive_user' })
      expect(await ok(service.get(answer.url))).toEqual(answer)
      expect(await outcome(sem.get(answer.url))).toBe('403 forbidden')
    },
  )

  it('follows a class through its booking, with no sweep', async () => {
    const student = await member()
    const students = await group(student)
    const [from, until] = [fromNow(HOUR), fromNow(2 * HOUR)]
    await grant(sem, students, { not_before: from, not_after: until })
    expect(await check(sem, student)).toMatchObject({ allowed: false, group: students.id, from })
    await wait(HOUR)
    expect(await check(sem, student)).toMatchObject({ allowed: true, group: students.id, until })
    await wait(HOUR)
    expect(await check(sem, student)).toMatchObject({ allowed: false, reason: 'expired' })
  })

  it('keeps apart a user and a group with the same id', async () => {
    const [user, other] = [await member(), await member()]
    await ok(admin.put(`/groups/${user.id}`))
    await grant(sem, { id: user.id, isGroup: true })
    expect((await check(sem, user)).allowed).toBe(false)
    await ok(admin.put(`/groups/${other.id}`))
    await ok(admin.put(`/groups/${other.id}/members/${user.id}`))
    await grant(sem, other)
    expect((await check(sem, user)).allowed).toBe(false)
  })
})

describe('a grant', () => {
  it.each([
    [{ not_after: 1_800_000_000 }, '/not_after'],
    [{ role: 'owner' }, '/role'],
    [{ not_after: 'Friday' }, '/not_after'],
    [{ not_after: '2027-03-05T17:00:00' }, '/not_after'],
    [{ not_after: '2027-02-30T17:00:00Z' }, '/not_after'],
    [{ not_after: '9999-12-31T23:59:59-05:00' }, '/not_after'],
    [{ not_before: '2027-03-06T00:00:00Z', not_after: '2027-03-05T00:00:00Z' }, '/not_after'],
    [{ until: '2027-03-05T17:00:00Z' }, '/until'],
  ])('is not made with %j', async (terms, pointer) => {
    expect(await invalidField(admin.put('/services/sem/grants/users/admin', terms))).toBe(pointer)
  })

  it.each([
    '2027-03-05T17:00:00+01:00',
    '2027-03-05T17:00+01:00',
    '2027-03-05 16:00:00+00:00',
    '2027-03-05t16:00:00z',
  ])('reads the time %s', async (not_after) => {
    expect((await grant(sem, await member(), { not_after })).not_after).toBe('2027-03-05T16:00:00.000Z')
  })

  it('is listed for users and groups, page by page', async () => {
    const [service, user] = [await facility.service(), await member()]
    const given = [
      await grant(service, await group()),
      await grant(service, { id: 'admin' }),
      await grant(service, user),
    ]
    expect(await everyPage(admin, `/services/${service.id}/grants?limit=1`)).toEqual(given)
  })

  it('of the role user is for a manager to give and take, but not one of the role manager', async () => {
    const [manager, user] = [await member(), await member()]
    const role = await grant(sem, manager, { role: 'manager', not_after: fromNow(HOUR) })
    const url = `/services/sem/grants/users/${user.id}`
    expect(await outcome(manager.put(url))).toBe('201')
    expect(await outcome(manager.put(url, { role: 'manager' }))).toBe('403 forbidden')
    expect(await outcome(manager.put(role.url, { role: 'manager' }))).toBe('403 forbidden')
    expect(await outcome(manager.put(role.url))).toBe('403 forbidden')
    expect(await outcome(manager.delete(role.url))).toBe('403 forbidden')
    expect(await outcome(manager.delete(url))).toBe('204')
    await wait(HOUR)
    expect(await outcome(manager.put(url))).toBe('403 forbidden')
  })
})

describe('a grant or a membership', () => {
  beforeAll(() => ok(admin.put('/groups/class')))

  it.each([
    '/services/sem/grants/users/absent',
    '/services/sem/grants/groups/absent',
    '/services/absent/grants/users/admin',
    '/groups/class/members/absent',
    '/groups/absent/members/admin',
  ])('is not made at %s', async (url) => {
    const reply = await admin.put(url)
    expect([reply.status, reply.json.detail]).toEqual([404, expect.stringContaining('absent')])
  })

  it.each(['/services/sem/grants/users', '/groups/class/members'])(
    'under %s honours If-Match',
    async (list) => {
      const url = `${list}/${(await member()).id}`
      const first = await admin.put(url)
      const second = await admin.put(url, { ...first.json, not_after: fromNow(HOUR) }, ifMatch(first))
      expect([first.status, second.status]).toEqual([201, 200])
      expect(await ok(admin.get(url))).toEqual(second.json)
      expect(await outcome(admin.delete(url, ifMatch(first)))).toBe('412 precondition_failed')
      expect(await outcome(admin.delete(url, ifMatch(second)))).toBe('204')
      expect(await outcome(admin.get(url))).toBe('404 not_found')
    },
  )
})

describe('a group', () => {
  it('shows a membership that has run out, to the admin and to the member', async () => {
    const [user, students] = [await member(), await group()]
    const membership = await ok(admin.put(`${students.url}/members/${user.id}`, { not_after: fromNow(HOUR) }))
    expect(membership.active).toBe(true)
    await wait(HOUR)
    expect(await everyPage(admin, `${students.url}/members`)).toEqual([{ ...membership, active: false }])
    expect(await everyPage(user, '/users/me/groups')).toEqual([{ ...membership, active: false }])
  })

  it('comes back from deletion without members or grants', async () => {
    const students = await group(await member())
    const { url } = await grant(sem, students)
    await ok(admin.delete(students.url))
    await ok(admin.post(`${students.url}/restore`))
    expect(await everyPage(admin, `${students.url}/members`)).toEqual([])
    expect(await outcome(admin.get(url))).toBe('404 not_found')
  })
})
