import { beforeAll, describe, expect, it } from 'vitest'
import { MINUTE, SECOND } from '../../src/time.ts'
import { everyPage, isActive, ok, outcome, stepsAt, ticketOf } from '../routes/accounts/fixtures.ts'
import { type Service, useFacility } from '../support/facility.ts'

const DEAD = '401 invalid_token'

describe.each(['d1', 'kv'])('with SESSION_STORE=%s', (store) => {
  const facility = useFacility({ vars: { SESSION_STORE: store } })
  const { member, signIn, wait } = stepsAt(facility)
  const ada = { id: 'ada', password: 'a long password' }
  let sem: Service

  beforeAll(async () => {
    await ok(facility.admin.put('/users/ada', { password: ada.password }))
    sem = await facility.service('sem', { open: true })
  })

  const read = (caller) => outcome(caller.get('/data'))
  const copies = async () => (await (await facility.kv()).list()).keys.map(({ name }) => name)
  const revocations = () => everyPage(sem, '/services/sem/revocations')

  describe.each(['working', 'stale', 'failing'])('and KV %s', (kv) => {
    /** Reads, and gives KV the chance to hold what was read. Stale, it then holds on to that. */
    async function warm(request) {
      // A key that was written in the last second would get no copy.
      await facility.settle()
      await wait(SECOND)
      await facility.setKv(kv === 'failing' ? kv : 'working')
      const storage = await facility.kv()
      for (const name of await copies()) await storage.delete(name)
      await request()
      if (kv !== 'failing' && (store === 'kv' || request === revocations)) {
        await expect.poll(copies).toHaveLength(1)
      }
      await facility.setKv(kv)
      await request()
    }

    async function ticket(options?) {
      const issued = await ticketOf(await member(), sem, options)
      const caller = facility.bearer(issued.ticket)
      await warm(() => ok(caller.get('/data')))
      return { caller, ...issued }
    }

    /** Only an edge copy may answer a read once its credential has ended, and only for a minute. */
    async function expectEnded(caller) {
      expect(await outcome(caller.post('/data'))).toBe(DEAD)
      if (store === 'kv' && kv === 'stale') {
        expect(await read(caller)).toBe('200')
        await wait(MINUTE)
      }
      if (store === 'kv' && kv === 'working') await expect.poll(copies).toEqual([])
      expect(await read(caller)).toBe(DEAD)
    }

    it('a session reads and writes until it signs out', async () => {
      const session = await signIn(ada)
      await warm(() => ok(session.get('/data')))
      await ok(session.post('/data'))
      await ok(session.delete('/sessions/current'))
      await expectEnded(session)
    })

    it.each([
      ['is revoked', ({ url }) => facility.admin.delete(url)],
      ['has its user disabled', ({ user }) => facility.admin.patch(`/users/${user}`, { disabled: true })],
    ])('a ticket that %s fails introspection at once, and ends', async (_, end) => {
      const issued = await ticket()
      await ok(end(issued))
      expect(await isActive(sem, issued.ticket)).toBe(false)
      await expectEnded(issued.caller)
    })

    it('a ticket does not outlast its expiry', async () => {
      const { caller } = await ticket({ ttl: 50 })
      await wait(50 * SECOND)
      expect(await read(caller)).toBe(DEAD)
    })

    it('a key ends at once', async () => {
      const key = await member()
      expect(await read(key)).toBe('200')
      await ok(facility.admin.delete(key.url))
      expect(await read(key)).toBe(DEAD)
    })

    it('the revocation list lags by no more than it states', async () => {
      const { id, url } = await ticketOf(await member(), sem)
      await warm(revocations)
      await ok(facility.admin.delete(url))
      if (kv === 'stale') {
        const { items, max_lag } = await ok(sem.get('/services/sem/revocations'))
        expect(items).not.toContain(id)
        await wait(max_lag * SECOND)
      }
      if (kv === 'working') await expect.poll(copies).toEqual([])
      expect(await revocations()).toContain(id)
    })
  })
})
