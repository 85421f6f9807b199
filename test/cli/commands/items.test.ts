import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { Api } from '../../../cli/client/api.ts'
import { fetchCsv } from '../../../cli/search/paged-csv.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { matisseAs } from '../support.ts'

const facility = useFacility({ vars: { MAX_EXPORT_BYTES: '10000' } })
let ada: User
let matisse: ReturnType<typeof matisseAs>

beforeAll(async () => {
  ada = await facility.user('ada')
  matisse = matisseAs(facility, ada)
})

async function store(name, metadata = {}, bytes = name) {
  const form = new FormData()
  form.set('data', new File([bytes], name))
  form.set('metadata', JSON.stringify(metadata))
  return (await ada.post('/data', form)).json
}

describe('matisse search', () => {
  beforeAll(async () => {
    await store('größe.tif', { run: 1, note: 'two\nlines, "quoted"' })
    await store('aborted.tif', { run: 1, aborted: true })
    await store('odd.tif', { run: 1, note: '=1+1 \u001b[2J\u009b\u202e' })
  })

  it('takes a negated condition, and shows no control character', async () => {
    const { stdout } = await matisse.ok(['search', '-has:aborted', 'run=1', '--fields', 'note'])
    expect(stdout.trimEnd().split('\n')).toEqual([
      expect.stringMatching(/^ID +NAME .* NOTE$/),
      expect.stringMatching(/odd\.tif .* =1\+1 \ufffd\[2J\ufffd\ufffd$/),
      expect.stringMatching(/größe\.tif .* two lines, "quoted"$/),
    ])
  })

  it('prints the table of the server, however many pages it takes', async () => {
    const whole = await ada.get('/data?q=run=1&fields=note', { headers: { accept: 'text/csv' } })
    const { bytes } = await matisse.ok(['search', 'run=1', '--fields', 'note', '--csv'])
    class OneAtATime extends Api {
      request = (method, target, options) =>
        super.request(method, target, { ...options, query: { ...options.query, limit: 1 } })
    }

    expect(bytes.toString()).toBe(whole.bytes.toString())
    expect(
      await fetchCsv(new OneAtATime(facility.url, ada.token), '/data', { q: 'run=1', fields: 'note' }),
    ).toEqual(bytes)
  })

  it.each([
    [['run=1', '--cvs'], 2],
    [['run>'], 5],
  ])('refuses %j in one line', async (args, code) => {
    expect(await matisse.run(['search', ...args])).toMatchObject({
      code,
      stderr: expect.stringMatching(/^matisse: .*\n$/),
    })
  })
})

describe('the commands on items', () => {
  it('change metadata, and print any revision byte for byte', async () => {
    const item = await store('a.tif', { keep: 1, drop: 2 })
    await matisse.ok(['meta', 'set', item.url, 'sample.lot=007', 'kv=15', '--remove', 'drop'])
    const input = Buffer.from('Size = 5 \xb5m\r\n', 'latin1')
    await matisse.ok(['meta', 'put', item.id, '-'], { input })

    expect((await matisse.ok(['meta', item.id])).bytes).toEqual(input)
    expect((await matisse.ok(['meta', item.id, '--revision', '2'])).json).toEqual({
      keep: 1,
      sample: { lot: '007' },
      kv: 15,
    })
  })

  it('add to and take from the sharing, and leave the rest', async () => {
    const { id, url } = await store('b.tif')
    await facility.admin.put('/groups/lab', {})
    await ada.put(`${url}/sharing`, { groups: ['lab'] })

    await matisse.ok(['share', 'add', id, '--user', 'admin', '--public'])
    expect((await facility.anonymous.get(url)).text).toBe('b.tif')
    expect((await matisse.run(['share', 'rm', id, '--user', 'admni'])).code).toBe(4)
    const { json } = await matisse.ok(['share', 'rm', id, '--public', '--json'])
    expect(json).toMatchObject({ users: ['admin'], groups: ['lab'], public: false })
  })

  it('make a secret link, and revoke it', async () => {
    const { id } = await store('c.tif')
    const { json: link } = await matisse.ok(['share', 'link', id, '--until', '1d', '--json'])
    expect((await facility.anonymous.get(link.url)).text).toBe('c.tif')

    await matisse.ok(['share', 'unlink', id, link.id])
    expect((await facility.anonymous.get(link.url)).status).toBe(404)
  })

  it('delete to the trash, restore, and purge only when told twice', async () => {
    const [kept, lost] = [await store('kept.tif'), await store('lost.tif')]
    await matisse.ok(['rm', kept.url, lost.id])
    expect((await matisse.run(['trash', 'purge', kept.id])).code).toBe(2)
    await matisse.ok(['trash', 'purge', lost.id, '--yes'])
    await matisse.ok(['trash', 'restore', kept.id])

    expect((await ada.get(kept.url)).text).toBe('kept.tif')
    expect((await ada.get('/trash')).json.items).toEqual([])
    expect((await ada.get(lost.url)).status).toBe(404)
  })

  it('export in parts what one archive cannot hold, and overwrite nothing', async () => {
    for (const letter of 'xy') await store(`${letter}.raw`, { batch: 7 }, letter.repeat(6000))
    const cwd = scratchFolder()
    await matisse.ok(['export', 'batch=7', '--output', 'run.zip'], { cwd })
    expect((await matisse.ok(['export', 'batch=8'], { cwd })).stderr).toContain('Nothing found')

    expect(readdirSync(cwd)).toEqual(['run-1.zip', 'run-2.zip'])
    expect(readFileSync(join(cwd, 'run-1.zip')).includes('y'.repeat(6000))).toBe(true)
    expect(readFileSync(join(cwd, 'run-2.zip')).includes('x'.repeat(6000))).toBe(true)
    expect((await matisse.run(['export', 'run=1', '--output', 'run-1.zip'], { cwd })).stderr).toContain(
      'exists',
    )
  })
})

it('matisse prefs stores, changes and prints the settings of a version', async () => {
  await matisse.ok(['prefs', 'put', 'scope/2.1', '-'], { input: '{"theme": "dark"}' })
  await matisse.ok(['prefs', 'set', 'scope/2.1', 'grid=true'])

  expect((await matisse.ok(['prefs', 'get', 'scope/2.1'])).json).toEqual({ theme: 'dark', grid: true })
  expect((await ada.get('/users/me/prefs')).json.items).toMatchObject([{ application: 'scope/2.1' }])

  await matisse.ok(['prefs', 'set', 'scope/3', 'first=1'])
  expect((await ada.get('/users/me/prefs/scope/3')).json).toEqual({ first: 1 })
})
