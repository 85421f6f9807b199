import { beforeAll, describe, expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { type Browser, browserOf } from '../support.ts'

const facility = useFacility()
let admin: Browser

const send = async (path, button, typed?) => (await admin.open(`/console/${path}`)).submit(button, typed)
const api = async (path) => (await facility.admin.get(path)).json

beforeAll(() => {
  admin = browserOf(facility, facility.admin)
})

describe('users', () => {
  it('are added with a link that works, and never in place of another', async () => {
    const page = await send('users/_new', 'Add the user', { id: 'Zoe', name: 'Zoë Öst', quotaBytes: 2.5 })
    expect((await facility.anonymous.get(page.secret)).json.user).toBe('zoe')
    expect((await send('users/_new', 'Add the user', { id: 'zoe' })).notice).toContain('is taken')
    expect(await api('/users/zoe')).toMatchObject({ name: 'Zoë Öst', quota_bytes: 2_500_000_000 })
  })

  it.each([
    ['öST zo', ['zoe']],
    ['ost', ['zoe']],
    ['%', []],
    ['', ['admin', 'zoe']],
  ])('are found by "%s"', async (q, ids) => {
    expect((await send('users', 'Find', { q })).texts('td a')).toEqual(ids)
  })

  it.each([0, 1, 1_234_567_891, null])('keep a quota of %s through an edit', async (quota_bytes) => {
    await facility.admin.patch('/users/zoe', { quota_bytes, disabled: false })
    await send('users/zoe', 'Save', { Disabled: true })
    expect(await api('/users/zoe')).toMatchObject({ quota_bytes, disabled: true })
  })

  it('lose password, sessions and keys with a laptop, and get back in by the link', async () => {
    const ada = await facility.user('ada')
    const key = facility.bearer((await ada.post('/users/me/keys', {})).json.token)
    const { secret } = await send('users/ada', 'Cut off all devices')
    for (const client of [ada, key, facility.basic('ada', ada.password)]) {
      expect((await client.get('/users/me')).status).toBe(401)
    }
    expect((await facility.anonymous.post(secret, { password: 'a new password' })).status).toBe(204)
  })

  it('are deleted and restored, but the last admin stays in', async () => {
    const list = await send('users/zoe', 'Delete the user')
    expect(list.texts('td a')).not.toContain('zoe')
    expect((await list.submit('Restore')).title).toBe('Zoë Öst')
    expect((await send('users/admin', 'Save', { Admin: false })).notice).toContain('last admin')
    expect((await facility.admin.post('/console/users/admin/cut-off')).status).toBe(409)
  })
})

describe('a roster', () => {
  it('has its mistakes listed by row and column', async () => {
    const pasted = 'Login\tMail\ngood\tgood@example.org\nbad\tnowhere'
    const page = await send('users/_import', 'Check the roster', { pasted })
    expect(page.status).toBe(422)
    expect(page.texts('td')).toEqual(['Row 3, Mail', expect.stringMatching(/^"nowhere": must be an address/)])
    expect(page.one('textarea').textContent).toContain('good@example.org')
  })

  it('is tried first, and then gives its links as a table that runs no formula', async () => {
    const bytes = Buffer.from('id;name;groups\nrene;René;course\neve;=1+1;course\nada;;course', 'latin1')
    const plan = await send('users/_import', 'Check the roster', { file: new File([bytes], 'class.csv') })
    expect(plan.text).toContain('2 new users, and 1 with an account already')
    expect((await facility.admin.get('/users/rene')).status).toBe(404)

    const done = await plan.submit('Import 3 users')
    const file = done.one('a[download]').getAttribute('href').split(',')[1]
    const [, rene, eve] = String(Buffer.from(file, 'base64'))
      .split('\r\n')
      .map((row) => row.split(','))
    expect([rene[1], eve[1]]).toEqual(['René', "'=1+1"])
    expect((await facility.anonymous.get(rene[3])).json.user).toBe('rene')
    expect((await api('/groups/course/members')).items).toHaveLength(3)
  })
})

it('keeps a group, and its members until a time', async () => {
  const group = await send('groups', 'Add the group', { id: 'lab', title: 'The lab' })
  const added = await group.submit('Add', { user: 'ada', until: '2099-01-01T00:00' })
  expect(added.text).toContain('2099-01-01 00:00 UTC')
  const changed = await (await added.follow('Change')).submit('Save', { until: '' })
  expect((await api('/groups/lab/members/ada')).not_after).toBeNull()
  await (await changed.follow('Change')).submit('Remove from the group')
  expect((await api('/groups/lab/members')).items).toEqual([])
  const list = await changed.submit('Delete the group')
  expect((await list.submit('Restore')).title).toBe('The lab')
})

it('takes the keys of a term as lines, and gives them back unchanged', async () => {
  const refused = await send('vocabulary', 'Add the term', { term: 'tilt', keys: 'StageT = wobbles' })
  expect(refused.notice).toContain('In "StageT = wobbles", the unit must be a known unit')
  await refused.submit('Add the term', { keys: 'StageT = deg\r\n\r\n a=b = \r\nTilt (°)' })
  expect((await send('vocabulary/tilt', 'Save')).notice).toContain('saved')
  expect((await api('/vocabulary/tilt')).keys).toEqual([
    { key: 'StageT', unit: 'deg' },
    { key: 'a=b' },
    { key: 'Tilt (°)' },
  ])
})

it.each([
  ['users/ada', '/users/ada', 'PATCH', { name: 'Theirs' }],
  ['groups/course', '/groups/course', 'PUT', { title: 'Theirs' }],
  [
    'groups/course/members/ada',
    '/groups/course/members/ada',
    'PUT',
    { not_after: '2099-01-01T00:00:00.000Z' },
  ],
  ['vocabulary/pixel_size', '/vocabulary/pixel_size', 'PUT', { keys: [{ key: 'Theirs' }] }],
])("does not overwrite someone else's change from %s", async (path, url, method, body) => {
  const page = await admin.open(`/console/${path}`)
  await facility.admin.request(method, url, { body })
  expect((await page.submit('Save')).status).toBe(412)
  expect(await api(url)).toMatchObject(body)
})

it('saves each standard term as it was shown', async () => {
  const before = await api('/vocabulary')
  for (const { term } of before.items) expect((await send(`vocabulary/${term}`, 'Save')).status).toBe(200)
  expect(await api('/vocabulary')).toEqual(before)
})

it('filters the audit log, with the last day included', async () => {
  const day = (await api('/audit?action=user.delete')).items[0].at.slice(0, 10)
  const page = await send('audit', 'Filter', { action: 'user', user: 'zoe', until: day })
  expect(page.texts('td:first-child')).toContain('Deleted user')
  expect(new Set(page.texts('td[data-label=User]'))).toEqual(new Set(['zoe']))
  expect((await page.submit('Filter', { until: '2001-01-01' })).text).toContain('Nothing in the log')
  expect((await page.submit('Filter', { user: 'no one' })).texts('.error')).toHaveLength(1)
})
