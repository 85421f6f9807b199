import { beforeAll, expect, it } from 'vitest'
import { type User, useFacility } from '../../support/facility.ts'
import { type Browser, browserOf } from '../support.ts'

const ACCOUNT = '/console/account'
const PREFS = '/users/ada/prefs/scope/2.1'
const facility = useFacility()
let ada: User
let browser: Browser

async function preferences(bytes, type = 'text/plain') {
  await ada.request('PUT', PREFS, { body: Buffer.from(bytes), headers: { 'content-type': type } })
  return (await browser.open(`${ACCOUNT}/preferences`)).follow('scope/2.1')
}
const storedBytes = async () => Buffer.from((await ada.get(PREFS)).bytes)

beforeAll(async () => {
  ada = await facility.user('ada', { quota_bytes: 5000, email: 'ada@example.org' })
  browser = browserOf(facility, ada)
})

it('shows the storage used, and changes only name and email', async () => {
  await ada.put((await ada.post('/data')).json.url, 'x'.repeat(1500))
  const page = await (await browser.open(ACCOUNT)).submit('Save', { Name: 'Ada', Email: '' })
  expect(page.text).toContain('1.5 kB used of 5 kB')
  expect((await ada.get('/users/me')).json).toMatchObject({ name: 'Ada', email: null, quota_bytes: 5000 })
})

it('shows a new key once, with the rights that were ticked, and revokes it', async () => {
  const { secret } = await (await browser.open(`${ACCOUNT}/keys`)).submit('Make a key', { scopes: ['read'] })
  const script = facility.bearer(secret)
  expect([(await script.get('/data')).status, (await script.post('/data')).status]).toEqual([200, 403])
  const list = await browser.open(`${ACCOUNT}/keys`)
  expect(list.reply.text).not.toContain(secret)
  await list.submit('Revoke')
  expect((await script.get('/data')).status).toBe(401)
})

it('revokes another session and a ticket, and stays signed in', async () => {
  await facility.service('sem', { open: true })
  const ticket = facility.bearer((await ada.post('/services/sem/tickets')).json.ticket)
  const session = facility.bearer((await facility.basic('ada', ada.password).post('/sessions')).json.token)
  for (const [tab, client] of [
    ['tickets', ticket],
    ['sessions', session],
  ]) {
    expect((await (await browser.open(`${ACCOUNT}/${tab}`)).submit('Revoke')).notice).toContain('revoked')
    expect((await client.get('/data')).status).toBe(401)
  }
})

it.each([
  ['blank lines and spaces at both ends', '\n\n a=1 \n\n', '\n\n a=2 \n\n'],
  ['Windows line ends and a byte order mark', '\ufeff[µ]\r\na=1\r\n', '\ufeff[µ]\r\na=2\r\n'],
  ['markup', '</textarea>&amp; a=1', '</textarea>&amp; a=2'],
  ['JSON with a long number', '{"a=1": 12345678901234567890.0}', '{"a=2": 12345678901234567890.0}'],
])('changes only what was typed in preferences with %s', async (_name, before, after) => {
  const page = await preferences(before, 'text/x-settings')
  const text = String(page.fill('Save').body.get('text')).replace('a=1', 'a=2')
  await page.submit('Save', { text })
  expect(await storedBytes()).toEqual(Buffer.from(after))
  expect((await ada.get(PREFS)).headers.get('content-type')).toBe('text/x-settings')
})

it.each([
  ['no text', Buffer.from([0, 1, 2, 255, 254]), 'text/plain'],
  ['in Latin-1', Buffer.from('5 µm', 'latin1'), 'text/plain'],
  ['declared as Latin-1', '5 um', 'text/plain; charset=iso-8859-1'],
  ['XML in Latin-1', '<?xml version="1.0" encoding="ISO-8859-1"?><a/>', 'text/xml'],
  ['in UTF-16', Buffer.from('\ufeffa=1', 'utf16le'), 'text/plain'],
  ['of mixed line ends', 'a\r\nb\n', 'text/plain'],
])('offers preferences that are %s for download, and not for editing', async (_name, bytes, type) => {
  const page = await preferences(bytes, type)
  expect(page.all('textarea')).toHaveLength(0)
  const { reply } = await page.follow('Download')
  expect(Buffer.from(reply.bytes)).toEqual(Buffer.from(bytes))
  expect(reply.headers.get('content-disposition')).toContain('attachment')
})

it('refuses to break JSON, or to overwrite what an instrument has saved since', async () => {
  const page = await preferences('{"a": 1}')
  expect((await page.submit('Save', { text: '{"a": 1' })).notice).toContain('must still be JSON')
  const newer = await preferences('{"a": 3}')
  expect((await page.submit('Save', { text: '{"a": 2}' })).status).toBe(412)
  expect(String(await storedBytes())).toBe('{"a": 3}')
  await newer.submit('Delete')
  expect((await ada.get(PREFS)).status).toBe(404)
})

it('changes the password only with the current one', async () => {
  const next = { password: 'another long one', again: 'another long one' }
  const refused = await (await browser.open(ACCOUNT)).submit('Change the password', {
    ...next,
    current: 'wrong',
  })
  expect(refused.texts('.error')).toEqual(['Current password is not right.'])
  await refused.submit('Change the password', { ...next, current: ada.password })
  expect((await facility.basic('ada', next.password).get('/users/me')).status).toBe(200)
})
