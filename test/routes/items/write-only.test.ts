// A credential that may write but not read must learn nothing from the answers to its writes.

import { beforeAll, describe, expect, it } from 'vitest'
import type { Client } from '../../support/client.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { storeWith } from '../search/export/fixtures.ts'
import { formOf, reserve, store, ticketFor } from './fixtures.ts'

const facility = useFacility()
const MIB = 2 ** 20
const callers = {}
let ada: User
let ticket: Client

beforeAll(async () => {
  ada = await facility.user('ada')
  const keyOf = async (client, user, scopes) =>
    facility.bearer((await client.post(`/users/${user}/keys`, { scopes })).json.token)
  callers.service = await facility.service('sem')
  callers.user = await keyOf(ada, 'ada', ['write'])
  callers.admin = await keyOf(facility.admin, 'admin', ['write', 'admin'])
  ticket = await ticketFor(facility, ada, callers.service)
})

/** An item from the instrument, with these documents from its owner. */
async function itemWith(...documents) {
  const item = await store(ticket, 'pixels', { name: 'secret-name.tif' })
  for (const document of documents) await ada.put(item.metadata_url, document)
  return item
}

/** All that the writer can observe of its requests to an item, and of the feed afterwards. */
async function observed(writer, item, requests) {
  const seen = []
  for (const [method, query, body] of requests) {
    const { status, text, headers } = await writer.request(method, item.metadata_url + query, { body })
    seen.push([status, headers.get('etag'), text.replaceAll(item.id, 'ID')])
  }
  const feed = await callers.service.get('/changes?limit=1000')
  return { seen, changes: feed.json.items.filter(({ id }) => id === item.id).length }
}

const RIGHT = '{"sample":"gold"}'
const WRONG = '{"colour":"blue"}'
const padded = (bytes) => `{"sample":null,"pad":"${'x'.repeat(bytes)}"}`

describe.each(['service', 'user', 'admin'])("the %s's key that only writes", (kind) => {
  it.each([
    ['an empty patch', [], [['PATCH', '', '{}']]],
    ['a patch with a guess', [], [['PATCH', '', RIGHT]]],
    ['a whole document as a guess, twice', [], Array(2).fill(['PUT', '', RIGHT])],
    ['a guess at an earlier revision, twice', ['{}'], Array(2).fill(['PUT', '?once', RIGHT])],
    ['a patch that fits only if it removes a member', [], [['PATCH', '', padded(MIB - 24)]]],
    [
      'a guess at the result of its own patch',
      [],
      [
        ['PATCH', '', '{}'],
        ['PUT', '', RIGHT],
      ],
    ],
  ])('gets the same answers to %s, whatever the metadata says', async (_what, later, requests) => {
    const right = await observed(callers[kind], await itemWith(RIGHT, ...later), requests)
    const wrong = await observed(callers[kind], await itemWith(WRONG, ...later), requests)
    expect(right).toEqual(wrong)
  })

  it('patches the document, and is told only of what it sent', async () => {
    const item = await itemWith()
    const quoting = (await ada.put(item.metadata_url, { dose: '1,234 Gy', a: 1, b: 2 })).json
    expect(quoting.warnings.join()).toContain('1234')
    const { json } = await callers[kind].patch(item.metadata_url, { b: null, stage: 'done' })
    expect(json).toMatchObject({ revision: 2, fields: 1, warnings: [] })
    expect((await ada.get(item.metadata_url)).json).toEqual({ dose: '1,234 Gy', a: 1, stage: 'done' })
  })

  it('makes no revision with a retry, and undoes no edit with ?once', async () => {
    const { metadata_url: url } = await itemWith()
    const send = async () => (await callers[kind].put(`${url}?once`, RIGHT)).json
    expect([await send(), await send()]).toMatchObject([{ revision: 1 }, { revision: 1 }])
    await ada.put(url, WRONG)
    expect(await send()).toMatchObject({ status: 409, code: 'superseded' })
  })
})

it('recognises a retry by its author alone where a revision does not say how it was sent', async () => {
  const { metadata_url: url } = await itemWith(RIGHT, WRONG)
  await facility.sql('update revisions set sent_blind = null')
  expect((await callers.user.put(`${url}?once`, RIGHT)).json.code).toBe('superseded')
  expect((await callers.service.put(`${url}?once`, RIGHT)).json.revision).toBe(3)
})

describe.each([
  ['user', 'ada'],
  ['admin', ''],
])("the record that the %s's write-only key is answered with", (kind, owner) => {
  const blank = { name: '', size: null, sha256: null, content_type: null, service: null, owner }

  it('holds only its own changes after an edit', async () => {
    const item = await itemWith()
    const untouched = await callers[kind].patch(item.info_url, {})
    expect(untouched.json).toMatchObject({ ...blank, id: item.id, created_at: '1970-01-01T00:00:00.000Z' })
    expect(untouched.json.withheld).toEqual(expect.arrayContaining(['name', 'sha256', 'created_at']))
    const { json } = await callers[kind].patch(item.info_url, { name: 'new.tif' })
    expect(json).toMatchObject({ ...blank, name: 'new.tif' })
    expect(json.withheld).not.toContain('name')
    expect((await ada.get(item.info_url)).json).toEqual({ ...item, name: 'new.tif' })
  })

  it('is blank after a restore from the trash', async () => {
    const item = await itemWith()
    await ada.put(`${item.url}/sharing`, { public_from: '2999-01-01T00:00:00Z' })
    await callers[kind].delete(item.url)
    const { json } = await callers[kind].post(`/trash/${item.id}/restore`)
    expect(json).toMatchObject({ ...blank, state: 'complete', public_from: null })
  })

  it('confirms the bytes that it sent, and no more', async () => {
    const { url } = await reserve(ticket, { name: 'secret-name.tif' })
    const [first, again] = [await callers[kind].put(url, 'pixels'), await callers[kind].put(url, 'pixels')]
    const { size, sha256 } = (await ada.get(`${url}/info`)).json
    expect([first.status, again.status]).toEqual([201, 200])
    for (const { json } of [first, again]) expect(json).toMatchObject({ ...blank, size, sha256 })
  })
})

it.each([
  ['a reservation', () => undefined],
  ['a form', () => formOf({ data: Buffer.from('pixels') })],
])('tells a retry of %s that the bytes are safe, but not what has changed since', async (key, body) => {
  const send = () => callers.user.post('/data?name=a.tif', body(), { headers: { 'idempotency-key': key } })
  const first = (await send()).json
  expect(first).toMatchObject({ name: 'a.tif', owner: 'ada' })
  expect(first.withheld).toBeUndefined()
  const { size, sha256 } = (await callers.user.put(first.url, 'pixels')).json
  await ada.patch(first.info_url, { name: 'secret-name.tif', content_type: 'text/secret' })
  const retried = await send()
  expect(retried.json).toMatchObject({ id: first.id, name: 'a.tif', state: 'complete', size, sha256 })
  expect(retried.text).not.toContain('secret')
})

it('answers in full where the item is public', async () => {
  const item = await storeWith(ada, 'open.tif', 'pixels')
  await ada.put(`${item.url}/sharing`, { public_from: '2020-01-01T00:00:00Z' })
  expect((await callers.user.patch(item.info_url, {})).json).toEqual((await ada.get(item.info_url)).json)
})

it.each([
  ['a guess', '{"sample":null}', 200],
  ['a patch that fits only if it removes a member', padded(256 * 1024 - 24), 413],
])('tells nothing of preferences through %s', async (_what, patch, status) => {
  const answers = []
  for (const content of [RIGHT, WRONG]) {
    await ada.put('/users/ada/prefs/scope', content)
    const reply = await callers.user.patch('/users/ada/prefs/scope', patch)
    answers.push({ ...reply.json, status: reply.status, updated_at: undefined })
  }
  expect(answers[0]).toEqual(answers[1])
  expect(answers[0].status).toBe(status)
})
