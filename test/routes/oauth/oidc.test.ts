import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { readConfig } from '../../../src/config.ts'
import { browserOf } from '../../console/support.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { CLIENT, startProvider } from './provider.ts'

const provider = await startProvider()
const facility = useFacility({ vars: { OIDC_ISSUER: provider.issuer, OIDC_NAME: 'Campus ID', ...CLIENT } })
let ada: User

beforeAll(async () => {
  provider.register(facility)
  ada = await facility.user('ada', { email: 'ada@example.org' })
})
afterAll(provider.stop)

/** Up to the moment when the provider sends the browser back. */
async function setOut(subject?: string, browser = browserOf(facility), path = '/oidc/login') {
  const reply = await browser.request('GET', path)
  const target = reply.headers.get('location')
  return { browser, reply, target, back: await provider.visit(target, subject) }
}

async function signIn(subject?: string) {
  const { browser, back } = await setOut(subject)
  return browser.open(back)
}

const linkOn = (page) => page.one('a[href^="/oidc/login"]').getAttribute('href')

async function setOutToLink(user, subject: string) {
  const browser = browserOf(facility, user)
  return setOut(subject, browser, linkOn(await browser.open('/console/account')))
}

const whoIs = async ({ browser }) => (await browser.request('GET', '/users/me')).json
const subjectsOf = async (user) =>
  (await facility.admin.get(`/users/${user}/identities`)).json.items.map(({ subject }) => subject)

it("refuses an ID token that the provider's published key did not sign", async () => {
  provider.otherKeys = true
  onTestFinished(() => void Object.assign(provider, { otherKeys: false }))
  expect((await signIn('anyone')).status).toBe(503)
  await expect.poll(() => facility.logs.join()).toContain('signature verification failed')
})

it.each([
  ['with a click', '?1', provider.issuer],
  ['without one', null, '/console/sign-in'],
])('sets out from another site only if the user meant to: %s', async (_how, click, target) => {
  const headers = { 'sec-fetch-site': 'cross-site', 'sec-fetch-user': click }
  const reply = await browserOf(facility).request('GET', '/oidc/login', undefined, headers)
  expect(reply.headers.get('location').slice(0, target.length)).toBe(target)
})

describe('linking', () => {
  it('never goes by a name or an email', async () => {
    provider.claims.ada = { preferred_username: 'ada', email: 'ada@example.org' }
    const page = await signIn('ada')
    expect([page.status, page.text]).toEqual([403, expect.stringContaining('this identifier: ada')])
    expect((await whoIs(page)).status).toBe(401)
    expect((await facility.admin.get('/audit?action=sign_in.fail')).text).toContain('"subject":"ada"')
  })

  it('is done by the user, who then signs in and lands on the page that they wanted', async () => {
    const linking = await setOutToLink(ada, 'u-1')
    expect(linking.target).toContain('prompt=login')
    expect((await linking.browser.open(linking.back)).notice).toBe('You can now sign in with Campus ID.')

    const browser = browserOf(facility)
    const { back, reply } = await setOut('u-1', browser, linkOn(await browser.open('/console/trash')))
    expect(reply.rowsWritten).toBe(0)
    const page = await browser.open(back)
    expect([page.path, (await whoIs(page)).id]).toEqual(['/console/trash', 'ada'])
    expect([...browser.cookies.keys()]).toEqual(['matisse'])
  })

  it("cannot be started by another site, finished in another session, or take another's identity", async () => {
    const adas = linkOn(await browserOf(facility, ada).open('/console/account'))
    expect((await browserOf(facility, facility.admin).request('GET', adas)).status).toBe(403)

    const switched = await setOutToLink(ada, 'u-2')
    switched.browser.cookies.set('matisse', facility.admin.token)
    expect((await switched.browser.open(switched.back)).status).toBe(400)

    const taken = await setOutToLink(facility.admin, 'u-1')
    expect((await taken.browser.open(taken.back)).status).toBe(409)
    expect([await subjectsOf('ada'), await subjectsOf('admin')]).toEqual([['u-1'], []])
  })

  it('is done by an admin, and counts only for that issuer and an active account', async () => {
    const { admin } = facility
    await admin.put('/users/bob', {})
    await admin.post('/users/bob/identities', { issuer: 'https://login.example.org', subject: 'u-3' })
    expect((await signIn('u-3')).status).toBe(403)
    await (await browserOf(facility, admin).open('/console/users/bob')).submit('Link', { subject: 'u-3' })
    const page = await signIn('u-3')
    expect((await whoIs(page)).id).toBe('bob')

    const own = (await admin.get('/users/bob/identities')).json.items.at(-1)
    const account = await page.browser.open('/console/account')
    expect((await account.submit(`/console/account/identities/${own.id}/unlink`)).notice).toContain(
      'only way',
    )
    await admin.patch('/users/bob', { disabled: true })
    expect((await signIn('u-3')).text).toContain('disabled')
    await admin.delete('/users/bob')
    await admin.post('/users/bob/restore')
    expect(await subjectsOf('bob')).toEqual([])
  })

  it("is undone by an admin's reset if an intruder could have done it", async () => {
    const eve = await facility.user('eve')
    await facility.admin.post('/users/eve/identities', { subject: 'real' })
    const { browser, back } = await setOutToLink(eve, 'intruder')
    await browser.open(back)
    expect(await subjectsOf('eve')).toEqual(['real', 'intruder'])
    await facility.admin.put('/users/eve/password', { password: 'another long password' })
    expect(await subjectsOf('eve')).toEqual(['real'])
  })
})

describe('nobody is signed in', () => {
  async function expectRefusal(browser, back, status, words) {
    const page = await browser.open(back)
    expect([page.status, page.text]).toEqual([status, expect.stringContaining(words)])
    expect([page.reply.rowsWritten, browser.cookies.has('matisse')]).toEqual([0, false])
  }

  it('after a denial', async () => {
    const { browser, back } = await setOut()
    await expectRefusal(browser, back, 403, 'cancelled or refused')
  })

  it('by a replayed code, even with the cookie', async () => {
    const { browser, back } = await setOut('u-1')
    const copy = browserOf(facility)
    copy.cookies.set('matisse-oidc', browser.cookies.get('matisse-oidc'))
    expect((await whoIs(await browser.open(back))).id).toBe('ada')
    await expectRefusal(copy, back, 400, 'Start again')
  })

  it.each([
    ['without the cookie', ({ browser }) => browser.cookies.clear()],
    ['with a forged cookie', ({ browser }) => browser.cookies.set('matisse-oidc', 'a.b.c.d.e')],
    ['with another state', (_trip, query) => query.set('state', 'other')],
    ['from another issuer', (_trip, query) => query.set('iss', 'https://login.example.org')],
    ['without a code', (_trip, query) => query.delete('code')],
    [
      "with another browser's code",
      async (_trip, query) => query.set('code', new URL((await setOut('u-1')).back).searchParams.get('code')),
    ],
    [
      'after ten minutes',
      async () => {
        await facility.advanceClock(601_000)
        onTestFinished(() => facility.advanceClock(-601_000))
      },
    ],
  ])('%s', async (_how, tamper) => {
    const trip = await setOut('u-1')
    const back = new URL(trip.back)
    await tamper(trip, back.searchParams)
    await expectRefusal(trip.browser, back.href, 400, 'Start again')
  })

  it('by an ID token with another nonce', async () => {
    const browser = browserOf(facility)
    const target = (await browser.request('GET', '/oidc/login')).headers.get('location')
    const back = await provider.visit(target.replace('nonce=', 'nonce=other'), 'u-1')
    await expectRefusal(browser, back, 503, 'does not work just now')
    await expect.poll(() => facility.logs.join()).toContain('nonce')
  })

  it('while the provider is down, on the way there or back', async () => {
    const { browser, back } = await setOut('u-1')
    provider.down = true
    onTestFinished(() => void Object.assign(provider, { down: false }))
    await expectRefusal(browser, back, 503, 'does not work just now')
    await expectRefusal(browser, '/oidc/login', 503, 'does not work just now')
  })
})

describe('with accounts made at first sign-in, and passwords for admins only', () => {
  beforeAll(() => facility.restart({ vars: { OIDC_CREATE_USERS: 'true', PASSWORD_SIGN_IN: 'admins' } }))

  it.each([
    [{ preferred_username: 'Grace@example.org', name: 'Grace Ö' }, /^grace$/, 'Grace Ö'],
    [{ preferred_username: 'admin', email: 'ada@example.org' }, /^admin-\w{6}$/, null],
    [{ preferred_username: '名前', name: 'two\nlines' }, /^user-\w{6}$/, null],
  ])('%j gets one new account, without rights', async (claims, id, name) => {
    const subject = crypto.randomUUID()
    provider.claims[subject] = claims
    const [user, again] = await Promise.all([1, 2].map(() => signIn(subject).then(whoIs)))
    expect(user).toMatchObject({ id: expect.stringMatching(id), name, admin: false, has_password: false })
    expect(again).toEqual(user)
  })

  it.each([
    ['5000', 5000],
    ['0', 0],
    ['none', null],
    ['', 10_000_000_000],
  ])('gives a new account the quota that OIDC_QUOTA_BYTES=%s names', async (OIDC_QUOTA_BYTES, quota) => {
    await facility.restart({ vars: { OIDC_QUOTA_BYTES } })
    expect((await whoIs(await signIn(crypto.randomUUID()))).quota_bytes).toBe(quota)
  })

  it('shows the staff who can sign in', async () => {
    await facility.admin.put('/users/old-hand', { password: 'from before the change' })
    const staff = browserOf(facility, facility.admin)
    const badgesAt = async (path) => (await staff.open(`/console/users${path}`)).texts('main .badge')
    expect(await badgesAt('?q=grace')).toEqual(['Active'])
    expect(await badgesAt('?q=old-hand')).toEqual(['Not linked'])
    expect(await badgesAt('/grace')).toEqual(['Active'])
  })

  it("refuses a user's right password like a wrong one, in the API and the console", async () => {
    const tried = async (user, password) => (await facility.basic(user, password).get('/users/me')).json
    expect(await tried('ada', ada.password)).toEqual(await tried('admin', 'wrong'))
    expect((await tried('admin', facility.adminPassword)).id).toBe('admin')
    const form = await browserOf(facility).open('/console/sign-in')
    expect((await form.submit('Sign in', { user: 'ada', password: ada.password })).notice).toContain(
      'Only admins',
    )
    expect((await whoIs(await signIn('u-1'))).id).toBe('ada')
  })
})

describe("the client's secret", () => {
  const BOTH = ['basic', 'post']

  it.each([
    ['in the body, where that is offered', '', BOTH, 'post', ['post'], 200],
    ['as Basic too, for a client that is registered for that', '', BOTH, 'basic', ['post', 'basic'], 200],
    ['as Basic, where only that is offered', '', ['basic'], 'basic', ['basic'], 200],
    ['as Basic, where the provider does not say', '', [], 'basic', ['basic'], 200],
    ['in both ways, and no more, when it is wrong', '', BOTH, 'neither', ['post', 'basic'], 401],
    ['only as Basic, if that is set', 'client_secret_basic', BOTH, 'post', ['basic'], 401],
    ['in the body, if that is set', 'client_secret_post', [], 'post', ['post'], 200],
  ])('is sent %s', async (_how, OIDC_CLIENT_AUTH, offered, accepted, tried, status) => {
    if (OIDC_CLIENT_AUTH) await facility.restart({ vars: { OIDC_CLIENT_AUTH } })
    provider.auth = { offered, accepted, tried: [] }
    const { browser } = await signIn('u-1')
    expect([(await browser.request('GET', '/users/me')).status, provider.auth.tried]).toEqual([status, tried])
  })
})

it.each([
  [{ OIDC_QUOTA_BYTES: '10 GB' }, 'OIDC_QUOTA_BYTES'],
  [{ OIDC_ISSUER: 'http://login.example.org', ...CLIENT }, 'OIDC_ISSUER'],
  [{ OIDC_ISSUER: 'http://127.0.0.1.example.org', ...CLIENT }, 'OIDC_ISSUER'],
  [{ OIDC_ISSUER: 'https://login.example.org' }, 'OIDC_CLIENT_ID'],
  [{ PASSWORD_SIGN_IN: 'admins' }, 'PASSWORD_SIGN_IN'],
])('the settings %j are refused for %s', (vars, name) => {
  expect(readConfig({ MATISSE_SECRET: 'x'.repeat(32), ...vars }).message).toMatch(new RegExp(`^${name}: `))
})
