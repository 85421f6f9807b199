import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR, MINUTE } from '../../../src/time.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { everyPage, ok, outcome, stepsAt } from './fixtures.ts'

const facility = useFacility({ vars: { SESSION_IDLE_SECONDS: '3600', SESSION_MAX_SECONDS: '7200' } })
const { signIn, wait } = stepsAt(facility)
let ada: User

beforeAll(async () => {
  ada = await facility.user('ada')
})

const use = (session) => outcome(session.get('/users/me'))
const stored = async ({ session }) =>
  (await facility.sql('select * from credentials where id = ?', session.id))[0]

/** The note of a use is written after the response. */
async function useAfter(ms, session) {
  const before = await stored(session)
  await wait(ms)
  expect(await use(session)).toBe('200')
  await expect.poll(async () => (await stored(session)).last_used_at).toBeGreaterThan(before.last_used_at)
}

describe('a session', () => {
  it('is listed with its agent and address, and revoked from another', async () => {
    const laptop = await signIn(ada, { headers: { 'user-agent': 'Lost laptop' } })
    const listed = await everyPage(ada, '/users/me/sessions?limit=1')
    expect(listed).toEqual([
      { ...laptop.session, current: false },
      expect.objectContaining({ current: true }),
    ])
    expect(laptop.session).toMatchObject({ name: 'Lost laptop', address: '127.0.0.1' })
    await ok(ada.delete(laptop.session.url))
    expect([await use(laptop), await use(ada)]).toEqual(['401 invalid_token', '200'])
    expect(await everyPage(ada, '/users/me/sessions')).toEqual([listed[1]])
  })

  it('ends by signing out', async () => {
    const session = await signIn(ada)
    expect(await ok(session.get('/sessions/current'))).toEqual(session.session)
    expect(await outcome(session.delete('/sessions/current'))).toBe('204')
    expect(await use(session)).toBe('401 invalid_token')
  })

  it('cannot renew itself', async () => {
    expect(await outcome(ada.post('/sessions'))).toBe('403 forbidden')
  })

  it('is stored, like a key and a password, only as a hash', async () => {
    const key = await ok(ada.post('/users/me/keys'))
    const tables = ['users', 'credentials', 'audit', 'password_attempts', 'familiar_networks']
    const dump = JSON.stringify(
      await Promise.all(tables.map((name) => facility.sql(`select * from ${name}`))),
    )
    expect(dump).toContain('scrypt$16384$8$5$')
    for (const secret of [ada.token, key.token, ada.password]) expect(dump).not.toContain(secret)
  })

  it("ends with all of its user's when an admin says so", async () => {
    await ok(facility.admin.delete('/users/ada/sessions'))
    expect([await use(ada), await use(facility.admin)]).toEqual(['401 invalid_token', '200'])
  })

  it('is written to every few minutes, and not by each request', async () => {
    const session = await signIn(ada)
    await useAfter(5 * MINUTE, session)
    for (const pause of [0, MINUTE, 3 * MINUTE]) {
      await wait(pause)
      expect(await session.get('/users/me')).toMatchObject({ status: 200, storageCalls: 1, rowsWritten: 0 })
    }
  })

  it('ends when idle, and in any case at its absolute end', async () => {
    const [idle, busy] = [await signIn(ada), await signIn(ada)]
    expect(Date.parse(idle.session.expires_at) - Date.parse(idle.session.created_at)).toBeCloseTo(HOUR, -3)
    await useAfter(50 * MINUTE, busy)
    await useAfter(11 * MINUTE, busy)
    expect(await use(idle)).toBe('401 invalid_token')
    await useAfter(50 * MINUTE, busy)
    await wait(10 * MINUTE)
    expect(await use(busy)).toBe('401 invalid_token')
  })
})
