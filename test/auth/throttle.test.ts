import { beforeAll, describe, expect, it } from 'vitest'
import { networkOf } from '../../src/auth/credentials/throttle.ts'
import { MINUTE } from '../../src/time.ts'
import { everyPage, ok, outcome, stepsAt } from '../routes/accounts/fixtures.ts'
import { type User, useFacility } from '../support/facility.ts'

const [WRONG, THROTTLED] = ['401 incorrect_password', '429 too_many_attempts']
const facility = useFacility()
const { keyOf, wait } = stepsAt(facility)
let lastAddress = 1

const newAddress = () => `127.0.0.${++lastAddress}`
const send = (id, password, address, options?) =>
  facility.basic(id, password).from(address).get('/users/me', options)
const guess = ({ id }, address, options?) => outcome(send(id, 'a wrong guess', address, options))
const enter = ({ id, password }, address) => outcome(send(id, password, address))

/** One real failure, and copies of it up to `count`: each real one would take a password hash. */
async function fail(count, user, address, { account = 'account', network = 'network' } = {}) {
  expect(await guess(user, address)).toBe(WRONG)
  await facility.sql(
    `with recursive copies(n) as (select 2 union all select n + 1 from copies where n < ?)
    insert into password_attempts (id, account, network, failed, expires_at)
    select id || n, ${account}, ${network}, failed, expires_at
    from copies, (select * from password_attempts where network = ? order by expires_at desc limit 1)`,
    count,
    address,
  )
}

describe('a burst of guesses from one address', () => {
  const address = newAddress()
  let ada: User
  let outcomes: string[]

  beforeAll(async () => {
    ada = await facility.user('ada')
    const names = Array.from({ length: 16 }, (_, index) => (index % 2 ? 'ada' : 'ADA'))
    outcomes = await Promise.all(names.map((id) => guess({ id }, address)))
  })

  it('has ten of them checked', async () => {
    expect(outcomes.sort()).toEqual([...Array(10).fill(WRONG), ...Array(6).fill(THROTTLED)])
    expect(await everyPage(facility.admin, '/audit?action=sign_in.fail')).toHaveLength(10)
  })

  it('then has even the right password refused unseen, with the time to wait', async () => {
    const reply = await send('ada', ada.password, address)
    expect(reply).toMatchObject({ status: 429, trips: 1, rowsWritten: 0 })
    expect(Number(reply.headers.get('retry-after'))).toBeGreaterThan(600)
    expect(Number(reply.headers.get('retry-after'))).toBeLessThanOrEqual(900)
  })

  it('cannot go on as the current password of a change', async () => {
    const body = { password: 'a new password', current_password: 'a wrong guess' }
    expect(await outcome(ada.from(address).put('/users/me/password', body))).toBe(THROTTLED)
  })

  it.each(['cf-connecting-ip', 'x-forwarded-for', 'x-real-ip'])(
    'cannot go on by claiming %s',
    async (name) => {
      expect(await guess(ada, address, { headers: { [name]: '127.0.0.250' } })).toBe(THROTTLED)
    },
  )

  it('stops neither the user elsewhere, nor their session and key, nor a neighbour', async () => {
    expect(await enter(ada, newAddress())).toBe('200')
    expect(await outcome(ada.from(address).get('/users/me'))).toBe('200')
    expect(await outcome(send('ada', (await keyOf('ada')).token, address))).toBe('200')
    expect(await enter({ id: 'admin', password: facility.adminPassword }, address)).toBe('200')
  })

  it('is forgotten after a quarter of an hour', async () => {
    await wait(15 * MINUTE)
    expect(await enter(ada, address)).toBe('200')
  })

  it('is not seen in parallel requests with the right password', async () => {
    const parallel = await Promise.all(Array.from({ length: 12 }, () => enter(ada, address)))
    expect(parallel).toEqual(Array(12).fill('200'))
  })
})

it('an unknown or disabled user takes the steps and gets the answer of a wrong password', async () => {
  await ok(facility.admin.put('/users/gone', { password: 'a wrong guess', disabled: true }))
  const seen = async (id) => {
    const { status, text, trips, headers } = await send(id, 'a wrong guess', newAddress())
    return { status, text, trips, challenge: headers.get('www-authenticate') }
  }
  const wrong = await seen('ada')
  for (const id of ['nobody', 'gone', 'not an id']) expect(await seen(id)).toEqual(wrong)

  const address = newAddress()
  await fail(10, { id: 'nobody' }, address)
  expect(await guess({ id: 'nobody' }, address)).toBe(THROTTLED)
})

it('guesses from many addresses are bounded, and keep nobody from their usual address', async () => {
  const [user, second] = [await facility.user(), newAddress()]
  await fail(30, user, newAddress(), { network: "'elsewhere ' || n" })
  expect([await guess(user, second), await guess(user, second)]).toEqual([WRONG, THROTTLED])
  expect(await enter(user, newAddress())).toBe('200')

  await fail(269, user, newAddress(), { network: "'far away ' || n" })
  expect(await guess(user, newAddress())).toBe(THROTTLED)
  expect(await enter(user, '127.0.0.1')).toBe('200')
})

it('guesses at many accounts close an address, except for one try by its regular users', async () => {
  const [user, campus] = [await facility.user(), newAddress()]
  expect(await enter(user, campus)).toBe('200')
  await fail(100, { id: 'first' }, campus, { account: "'other ' || n" })
  expect(await guess({ id: 'next' }, campus)).toBe(THROTTLED)
  expect(await enter(user, campus)).toBe('200')
  expect([await guess(user, campus), await guess(user, campus)]).toEqual([WRONG, THROTTLED])
})

it("signing in forgives the user's typos, but gives a guesser next to them no fresh start", async () => {
  const [user, campus] = [await facility.user(), newAddress()]
  await fail(9, user, campus)
  expect(await enter(user, campus)).toBe('200')
  expect([await guess(user, campus), await guess(user, campus)]).toEqual([WRONG, WRONG])
  await fail(89, { id: 'first' }, campus, { account: "'other ' || n" })
  expect(await guess({ id: 'next' }, campus)).toBe(THROTTLED)
})

it.each([
  ['192.0.2.7', '192.0.2.7'],
  ['::ffff:192.0.2.7', '192.0.2.7'],
  ['2001:db8:1:2:3:4:5:6', '2001:db8:1:2::/64'],
  ['2001:DB8:1:2::9', '2001:db8:1:2::/64'],
  ['fe80::1%eth0', 'fe80::/64'],
  ['nonsense', 'unknown'],
  [null, 'unknown'],
])('the address %s counts as the network %s', (address, network) => {
  expect(networkOf(address)).toBe(network)
})
