import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, it } from 'vitest'
import { envelope } from '../../routes/classic/rpc.ts'
import { create } from '../../routes/items/tus/fixtures.ts'
import { MIB } from '../../support/bytes.ts'
import { type User, useFacility } from '../../support/facility.ts'

// Passes each limit that a few requests can reach, and compares the answer with the column "Past it".

const facility = useFacility({ vars: { MAX_PUT_BYTES: '100000', MAX_EXPORT_BYTES: '1' } })
const ROWS = readFileSync(join(import.meta.dirname, '../../../docs/reference/limits.md'), 'utf8')
  .split('\n')
  .map((line) => line.split('|').map((cell) => cell.trim()))

let ada: User
let item: string
beforeAll(async () => {
  ada = await facility.user('ada')
  item = await reserve()
  await ada.put(item, 'pixels')
  await ada.put(`${item}/metadata`, {})
})

const x = (length) => 'x'.repeat(length)
const many = (length, make) => Array.from({ length }, (_, at) => make(at))
const reserve = async () => (await ada.post('/data')).json.url
const typed = (type) => ({ headers: { 'content-type': type } })
const search = (q) => ada.get(`/data?${new URLSearchParams({ q })}`)
const roster = (text) => facility.admin.post('/users?dry_run', text)
const service = (fields) =>
  facility.admin.put('/services/sem', { application: 'scope', host: 'a', port: 1, ...fields })
const atConsole = (path, body) => {
  const headers = { cookie: `matisse=${facility.admin.token}`, 'sec-fetch-site': 'same-origin' }
  return facility.anonymous.post(`/console${path}`, body, { headers })
}
const part = (name, content, header = '') =>
  `--b\r\nContent-Disposition: form-data; name="${name}"\r\n${header}\r\n${content}\r\n`
const oneStep = (parts) => ada.post('/data', `${parts}--b--`, typed('multipart/form-data; boundary=b'))

/** The answer to the first request that is refused. */
async function untilRefused(most, request) {
  for (let at = 0; ; at++) {
    const reply = await request(at)
    if (reply.status >= 300 || at === most) return reply
  }
}

it.each([
  ['JSON or OAuth body', () => ada.patch('/users/me', { name: x(65_536) })],
  ['JSON or OAuth body', () => facility.anonymous.post('/oauth/token', x(65_537))],
  ['Form in the console', () => atConsole('/sign-in', x(2 * MIB + 1))],
  ['Entries on a page of a list', () => ada.get('/data?limit=1001')],
  ['`Content-Type` of stored content', async () => ada.put(await reserve(), 'x', typed(`image/${x(250)}`))],
  ['`Idempotency-Key`', () => ada.post('/data', undefined, { headers: { 'idempotency-key': x(256) } })],
  ['Id of a user, group or service', () => facility.admin.put(`/users/${x(65)}`, {})],
  ['Id of a user, group or service', () => facility.admin.put(`/groups/${x(65)}`, {})],
  ['Name or title; email address', () => ada.patch('/users/me', { name: x(201) })],
  ['Name or title; email address', () => ada.patch('/users/me', { email: `${x(243)}@example.org` })],
  ["Name of an item; a service's description", () => ada.post(`/data?name=${x(1025)}`)],
  ["Name of an item; a service's description", () => service({ description: x(10_001) })],
  ['Password', () => facility.admin.put('/users/bo', { password: x(1025) })],
  ['File in one request, by default', async () => ada.put(await reserve(), x(100_001))],
  ['File in a resumable upload', () => create(ada, 100 * 1024 * MIB + 1)],
  ['`Upload-Metadata`', () => create(ada, 1, { 'upload-metadata': `note ${x(16_384)}` })],
  ['Headers of a part of a one-step upload', () => oneStep(part('data', 'x', `Note: ${x(16_384)}\r\n`))],
  ['Text field of a one-step upload', () => oneStep(part('name', x(8193)) + part('data', 'x'))],
  ['File names in one upload from the console', () => atConsole('/upload/pairs', x(2 * MIB + 1))],
  ["A user's files in all", async () => create(await facility.user('poor', { quota_bytes: 1 }), 2)],
  [
    'Users, or groups, that an item is shared with',
    () => ada.put(`${item}/sharing`, { users: many(101, (n) => `u${n}`) }),
  ],
  ['Metadata document', () => ada.put(`${item}/metadata`, x(MIB + 1))],
  [
    'Nesting of YAML',
    () => ada.put(`${item}/metadata`, '['.repeat(501) + ']'.repeat(501), typed('application/yaml')),
  ],
  [
    'Nesting of a merge patch',
    () => ada.patch(`${item}/metadata`, `${'{"a":'.repeat(100_000)}1${'}'.repeat(100_000)}`),
  ],
  ['Query', () => search(x(2001))],
  ['Conditions in a query', () => search(many(17, (n) => `k${n}=1`).join(' '))],
  ['Keys in `fields`, or in the `keys` of facets', () => ada.get(`/data?fields=${many(17, (n) => `k${n}`)}`)],
  ['Alternative values in a condition', () => search(`k=${many(33, String).join('|')}`)],
  [
    'Keys of a term',
    () => facility.admin.put('/vocabulary/wide', { keys: many(201, (n) => ({ key: `k${n}` })) }),
  ],
  [
    'Terms of the vocabulary',
    () => untilRefused(500, (n) => facility.admin.put(`/vocabulary/t${n}`, { keys: [{ key: 'k' }] })),
  ],
  ['Size of an export, by default', () => ada.get('/export')],
  ['Roster', () => roster(x(2 * MIB + 1))],
  ['Rows of a roster', () => roster(`id\n${many(5001, (n) => `u${n}\n`).join('')}`)],
  ['Groups in a row of a roster', () => roster([{ id: 'bo', groups: many(21, (n) => `g${n}`) }])],
  [
    'Blank or uneven rows within a roster',
    () => roster(`id,name\n${many(20_001, (n) => `u${n}\n`).join('')}a,b\n`),
  ],
  ['Columns of a roster', () => roster(`id${','.repeat(16_384)}\nbo\n`)],
  ['Set of preferences', () => ada.put('/users/me/prefs/scope', x(256 * 1024 + 1))],
  ['Sets of preferences for one user', () => untilRefused(200, (n) => ada.put(`/users/me/prefs/a${n}`, 'x'))],
  ['Life of a ticket', () => service({ max_ticket_ttl: 2_592_001 })],
  ['One request while restoring a backup', () => facility.admin.post('/admin/restore/users', x(1_500_001))],
  [
    'Unapproved device codes per network or instrument',
    () =>
      untilRefused(60, () => facility.anonymous.post('/oauth/device_authorization', 'client_id=matisse-cli')),
  ],
])('answers as the table says past the limit of: %s', async (name, request) => {
  const { status, text } = await request()
  const said = ROWS.find((cells) => cells[1] === name)?.[3]
  expect(String(status), text.slice(0, 300)).toBe(said?.slice(0, 3))
})

it.each([
  ['XML-RPC call', x(2 * MIB + 1), '2097152'],
  ['Nesting of a call', envelope('search', '<array><data><value>'.repeat(70)), '200'],
  [
    'XML elements in a call',
    envelope('search', `<array><data>${'<value/>'.repeat(200_001)}</data></array>`),
    '200000',
  ],
])('answers with a fault past the limit of XML-RPC: %s', async (name, call, limit) => {
  const { status, text } = await ada.post('/RPC2', call)
  expect(ROWS.find((cells) => cells[1] === name)?.[3]).toBe('a fault')
  expect([status, text]).toEqual([200, expect.stringMatching(new RegExp(`faultString.*\\b${limit}\\b`, 's'))])
})
