import { beforeAll, describe, expect, it } from 'vitest'
import { type User, useFacility } from '../../support/facility.ts'
import { browserOf } from '../support.ts'

const facility = useFacility()
const SIGN_IN = '/console/sign-in'
let ada: User

beforeAll(async () => {
  ada = await facility.user('ada')
})

const credentials = (more = {}) => new URLSearchParams({ user: 'ada', password: ada.password, ...more })
const flagsOf = (reply) =>
  reply.headers
    .getSetCookie()[0]
    .replace(/=mts_[^;]+/, '')
    .split('; ')
    .sort()
const works = async (token) => (await facility.bearer(token).get('/users/me')).status === 200

it('stores nothing for a visitor, and gives them no cookie', async () => {
  for (const path of ['/', '/console/', SIGN_IN, '/console/account', '/console/items', '/console/nowhere']) {
    const reply = await browserOf(facility).request('GET', path)
    expect([path, reply.rowsWritten, reply.headers.getSetCookie()]).toEqual([path, 0, []])
  }
})

it('makes a new session at each sign-in, in a cookie that scripts cannot read, and ends it at sign-out', async () => {
  const planted = await facility.user('planted')
  const browser = browserOf(facility, planted)
  const reply = await browser.request('POST', SIGN_IN, credentials())
  expect(flagsOf(reply)).toEqual(['HttpOnly', 'Path=/', 'SameSite=Lax', 'matisse'])
  const token = browser.cookies.get('matisse')
  expect([await works(planted.token), await works(token)]).toEqual([false, true])

  const home = await browser.open('/console/')
  expect(home.reply.text).not.toContain(token)
  expect((await home.submit('Sign out')).notice).toBe('You are signed out.')
  expect([await works(token), browser.cookies.size]).toEqual([false, 0])
})

it('leads back to the page that was wanted, also past a wrong password, which it does not show', async () => {
  const form = await browserOf(facility).open('/console/account/keys?limit=5')
  const refused = await form.submit('Sign in', { user: 'ada', password: 'not her password' })
  expect([refused.status, refused.one('[name=user]').value]).toEqual([403, 'ada'])
  expect(refused.reply.text).not.toContain('not her password')
  expect((await refused.submit('Sign in', { password: ada.password })).path).toBe(
    '/console/account/keys?limit=5',
  )
})

it('after a session has ended, says that a form did nothing, and leads back to its page', async () => {
  const browser = browserOf(facility, facility.bearer('mts_ended'))
  const referer = `${facility.url}/console/account`
  const reply = await browser.request('POST', '/console/account/password', new URLSearchParams(), { referer })
  const form = await browser.open(reply.headers.get('location'))
  expect(form.notice).toContain('nothing was changed')
  expect(form.one('[name=next]').value).toBe('/console/account')
  expect((await browser.open('/console/')).title).toBe('Instruments')
})

it.each([
  ['/console/items?q=a%20b', '/console/items?q=a%20b'],
  ['/console/items?q=µ\r\nSet-Cookie: a=b', '/console/items?q=%C2%B5Set-Cookie:%20a=b'],
  ...[
    'https://elsewhere.example/console/',
    '//elsewhere.example/console/',
    '/\\elsewhere.example/console/',
    '/\t/elsewhere.example/console/',
    '/console/..//elsewhere.example',
    '/console/%2e%2e/data',
    'javascript:1',
    'http://[',
  ].map((next) => [next, '/console/']),
])('redirects next=%j to %s', async (next, location) => {
  const reply = await browserOf(facility, ada).request('GET', `${SIGN_IN}?${new URLSearchParams({ next })}`)
  expect([reply.status, reply.headers.get('location')]).toEqual([303, location])
})

describe('a write that a browser sends', () => {
  const UNSAID = { 'sec-fetch-site': null }
  const FOREIGN = [
    ['another site', { 'sec-fetch-site': 'cross-site' }],
    ['a sibling host', { 'sec-fetch-site': 'same-site' }],
    ['another origin, over plain HTTP', { ...UNSAID, origin: 'http://elsewhere.example' }],
    ['a sandboxed page', { ...UNSAID, origin: 'null' }],
  ]

  it.each(FOREIGN)('for %s changes nothing, whatever the browser remembers', async (_, headers) => {
    const browser = browserOf(facility, ada)
    const { action, body } = (await browser.open('/console/account')).fill('Save', { Name: 'Changed' })
    const basic = { ...headers, authorization: `Basic ${btoa(`ada:${ada.password}`)}` }
    const replies = [
      await browser.request('POST', action, body, headers),
      await browser.request('POST', '/data', undefined, headers),
      await browser.request('PATCH', '/users/me', { name: 'Changed' }, headers),
      await browser.request('DELETE', '/sessions/current', undefined, headers),
      await browserOf(facility).request('POST', action, body, basic),
      await browserOf(facility).request('POST', '/users/me/keys', '{}', basic),
      await browserOf(facility).request('POST', SIGN_IN, credentials(), headers),
    ]
    expect(replies.map(({ status, rowsWritten }) => [status, rowsWritten])).toEqual(
      replies.map(() => [403, 0]),
    )
  })

  it('for our own page goes through', async () => {
    for (const headers of [{}, { ...UNSAID, origin: facility.url }]) {
      expect((await browserOf(facility, ada).request('POST', '/data', undefined, headers)).status).toBe(201)
    }
  })

  it("without saying for whom needs the token of this session's form", async () => {
    const browser = browserOf(facility, ada)
    const { action, body } = (await browser.open('/console/account')).fill('Save', { Name: 'Ada' })
    const admin = browserOf(facility, facility.admin)
    expect((await browser.request('POST', '/data', undefined, UNSAID)).status).toBe(403)
    expect((await admin.request('POST', action, body, UNSAID)).status).toBe(403)
    expect((await admin.open(action, 'POST', body)).notice).toContain('earlier session')
    expect((await facility.admin.get('/users/me')).json.name).not.toBe('Ada')
    expect((await browser.request('POST', action, body, UNSAID)).status).toBe(303)
  })
})

it('sets a password behind an invitation link, once, and signs its user in', async () => {
  await facility.admin.put('/users/newcomer', {})
  const { url } = (await facility.admin.post('/users/newcomer/invitations')).json
  const form = await browserOf(facility).open(url)
  expect(form.text).toContain('Your user name is newcomer')
  const password = 'a password of my own'
  const refused = await form.submit('Set the password', { password, again: 'a password of my owm' })
  expect(refused.texts('.error')).toEqual(['The two passwords differ.'])
  expect(refused.reply.text).not.toContain('a password of my')
  const home = await refused.submit('Set the password', { password, again: password })
  expect([home.notice, home.texts('.who a')]).toEqual(['Your password is set.', ['newcomer']])
  expect((await browserOf(facility).open(url)).status).toBe(404)
  expect(facility.logs.join()).not.toContain(url.split('/').at(-1))
})

const signedIn = async () => (await facility.basic('ada', ada.password).post('/sessions')).json

it('offers Basic to programs, but not to our own pages, where a browser would ask for a password', async () => {
  const challenge = async (headers) =>
    (await facility.anonymous.get('/users/me', { headers })).headers.get('www-authenticate')
  expect(await challenge({})).toMatch(/^Basic /)
  expect(await challenge({ 'sec-fetch-site': 'same-origin' })).toBe('Bearer realm="Matisse"')
  expect(await challenge({ cookie: 'matisse=mts_ended' })).toBe('Bearer realm="Matisse"')
})

it('lets the session of a page that only refreshes itself go idle', async () => {
  const [used, forgotten] = [await signedIn(), await signedIn()]
  await facility.advanceClock(7 * 3_600_000)
  await browserOf(facility, forgotten).request('GET', '/console/', undefined, { 'matisse-unattended': '?1' })
  await browserOf(facility, used).request('GET', '/console/')
  const extended = 'select 1 from credentials where id = ? and last_used_at > created_at + 1000'
  await expect.poll(() => facility.sql(extended, used.id)).toHaveLength(1)
  await facility.advanceClock(7 * 3_600_000)
  expect([await works(used.token), await works(forgotten.token)]).toEqual([true, false])
})

it('over HTTPS has a Secure cookie that no other host can set', async () => {
  await facility.restart({ vars: { PUBLIC_URL: 'https://facility.example' } })
  const browser = browserOf(facility, await signedIn())
  expect((await browser.open('/console/account')).title).toBe('Sign in')
  const reply = await browser.request('POST', SIGN_IN, credentials())
  expect(flagsOf(reply)).toEqual(['HttpOnly', 'Path=/', 'SameSite=Lax', 'Secure', '__Host-matisse'])
  expect(reply.headers.get('strict-transport-security')).toBe('max-age=31536000')
  expect((await browser.open('/console/account')).title).not.toBe('Sign in')
})
