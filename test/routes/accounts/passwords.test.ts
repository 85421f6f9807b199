import { beforeAll, describe, expect, it } from 'vitest'
import { DAY } from '../../../src/time.ts'
import type { Client } from '../../support/client.ts'
import { LONG_SESSIONS, type Service, useFacility } from '../../support/facility.ts'
import { invalidField, isActive, ok, outcome, stepsAt, ticketOf } from './fixtures.ts'

const NEW = 'a brand new password'
const facility = useFacility({ vars: LONG_SESSIONS })
const { member, keyOf, signIn, wait } = stepsAt(facility)
const { anonymous } = facility
let admin: Client
let sem: Service

beforeAll(async () => {
  admin = facility.admin
  sem = await facility.service('sem', { open: true })
})

const tryPassword = (id, password) => outcome(facility.basic(id, password).get('/users/me'))
const invite = ({ id }) => ok(admin.post(`/users/${id}/invitations`))

describe('a password with a colon, Ø and Å', () => {
  const password = 'Ørsted: Ångström '
  beforeAll(() => ok(admin.put('/users/ada', { password })))

  it.each([
    ['as UTF-8', `ada:${password}`, 'utf8', '200'],
    ['as Latin-1', `ada:${password}`, 'latin1', '200'],
    ['with combining accents', `ada:${password.normalize('NFD')}`, 'utf8', '200'],
    ['for Ada', `Ada:${password}`, 'utf8', '200'],
    ['in lower case', `ada:${password.toLowerCase()}`, 'utf8', '401 incorrect_password'],
    ['without its last space', `ada:${password.trim()}`, 'utf8', '401 incorrect_password'],
  ])('sent %s', async (_, pair, encoding, expected) => {
    const authorization = `Basic ${Buffer.from(pair, encoding).toString('base64')}`
    expect(await outcome(anonymous.get('/users/me', { headers: { authorization } }))).toBe(expected)
  })
})

it('an account without a password takes no empty one', async () => {
  expect(await tryPassword((await member()).id, '')).toBe('401 incorrect_password')
})

describe('a new password', () => {
  /** A user with one of each credential, and the way to see which of them still work. */
  async function equipped() {
    const user = await facility.user()
    const [key, { ticket }, invitation] = [
      await keyOf(user.id),
      await ticketOf(user, sem),
      await invite(user),
    ]
    const works = async (request) => (await request).status === 200
    const working = async () => ({
      session: await works(user.get('/users/me')),
      key: await works(key.get('/users/me')),
      ticket: await isActive(sem, ticket),
      invitation: await works(anonymous.get(invitation.url)),
    })
    return { user, working }
  }
  const NONE = { session: false, key: false, ticket: false, invitation: false }

  it('from the user leaves only their keys and the session that set it', async () => {
    const { user, working } = await equipped()
    const current = await signIn(user)
    await ok(current.put('/users/me/password', { password: NEW, current_password: user.password }))
    expect(await working()).toEqual({ ...NONE, key: true })
    expect(await outcome(current.get('/users/me'))).toBe('200')
    expect(await tryPassword(user.id, user.password)).toBe('401 incorrect_password')
    expect(await tryPassword(user.id, NEW)).toBe('200')
  })

  it('from the user needs the current one, and ends nothing without it', async () => {
    const { user, working } = await equipped()
    const change = (proof) => user.put('/users/me/password', { password: NEW, ...proof })
    expect(await invalidField(change({}))).toBe('/current_password')
    expect(await outcome(change({ current_password: 'a wrong guess' }))).toBe('403 incorrect_password')
    expect(await working()).toEqual({ session: true, key: true, ticket: true, invitation: true })
  })

  it.each([
    ['PUT of the password', ({ id }) => admin.put(`/users/${id}/password`, { password: NEW })],
    ['PUT of the user', ({ id }) => admin.put(`/users/${id}`, { password: NEW })],
    ['PATCH of the user', ({ id }) => admin.patch(`/users/${id}`, { password: NEW })],
    ['invitation', async (user) => anonymous.post((await invite(user)).url, { password: NEW })],
  ])("from an admin's %s ends every credential", async (_, reset) => {
    const { user, working } = await equipped()
    await ok(reset(user))
    expect(await working()).toEqual(NONE)
    expect(await tryPassword(user.id, NEW)).toBe('200')
  })
})

describe('an invitation', () => {
  it('outlasts being read and a short password, and is used up by a good one', async () => {
    const user = await member()
    const { url } = await invite(user)
    expect((await ok(anonymous.get(url))).user).toBe(user.id)
    expect(await invalidField(anonymous.post(url, { password: 'short' }))).toBe('/password')
    expect(await outcome(anonymous.post(url, { password: NEW }))).toBe('204')
    expect(await outcome(anonymous.post(url, { password: 'second thoughts' }))).toBe('404 not_found')
    expect(await tryPassword(user.id, NEW)).toBe('200')
    expect(await outcome(user.get('/users/me'))).toBe('200')
  })

  it('sets one password when it is used twice at once', async () => {
    const user = await member()
    const { url } = await invite(user)
    const passwords = ['the first password', 'the second password']
    const outcomes = await Promise.all(
      passwords.map((password) => outcome(anonymous.post(url, { password }))),
    )
    expect(outcomes.toSorted()).toEqual(['204', '404 not_found'])
    expect(await tryPassword(user.id, passwords[outcomes.indexOf('204')])).toBe('200')
  })

  it.each([
    ['another is made', invite],
    ['its user is disabled', ({ id }) => ok(admin.patch(`/users/${id}`, { disabled: true }))],
    ['its user is deleted', ({ id }) => ok(admin.delete(`/users/${id}`))],
    ['two weeks have passed', () => wait(14 * DAY)],
  ])('is void once %s', async (_, happen) => {
    const user = await member()
    const { url } = await invite(user)
    await happen(user)
    expect(await outcome(anonymous.post(url, { password: NEW }))).toBe('404 not_found')
  })

  it('is no bearer token, and a key is no invitation', async () => {
    const user = await member()
    const token = (await invite(user)).url.split('/').at(-1)
    expect(await outcome(facility.bearer(token).get('/users/me'))).toBe('401 invalid_token')
    expect(await outcome(anonymous.post(`/invitations/${user.token}`, { password: NEW }))).toBe(
      '404 not_found',
    )
  })
})

it('MATISSE_ADMIN_PASSWORD is no way in once a user exists', async () => {
  await ok(admin.put('/users/admin/password', { password: NEW }))
  expect(await tryPassword('admin', facility.adminPassword)).toBe('401 incorrect_password')
})
