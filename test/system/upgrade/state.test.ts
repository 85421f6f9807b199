import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { readRelease, releasedFile, releasedVersions } from '../../../scripts/release/releases.ts'
import { store } from '../../routes/items/fixtures.ts'
import { problemsOf } from '../../support/check.ts'
import { Facility } from '../../support/facility.ts'

describe.each(releasedVersions())('a facility that was filled by release %s', (version) => {
  const { frozenAt, vars, migrations, objects, readings } = readRelease(version)
  const rows = { name: 'rows', statements: releasedFile(version, 'database.sql').trimEnd().split('\n') }
  const facility = new Facility({
    vars,
    migrations: (all) => all.toSpliced(Object.keys(migrations).length, 0, rows),
  })
  const admin = facility.bearer(readings[0].token)

  beforeAll(async () => {
    await facility.boot()
    await facility.advanceClock(frozenAt - Date.now())
    const bucket = await facility.bucket()
    for (const [key, text] of Object.entries(objects)) await bucket.put(key, text)
  })
  afterAll(() => facility.stop())

  async function expectSameAnswers() {
    for (const { token, path, body } of readings) {
      const reply = await (token ? facility.bearer(token) : facility.anonymous).get(path)
      expect({ path, body: typeof body === 'string' ? reply.text : reply.json }).toMatchObject({ path, body })
    }
  }

  it('answers as it did, to the sessions, keys, tickets and links of that time', expectSameAnswers)

  it('passes a deep check, once it is indexed again', async () => {
    expect((await admin.post('/admin/reindex')).json.more).toBe(false)
    expect(await problemsOf(admin)).toEqual([])
  })

  it('is searched by what its files hold', async () => {
    const { items } = (await admin.get('/data?q=%22the+bytes+of+grain%22')).json
    expect(items.map(({ name }) => name)).toEqual([expect.stringContaining('grain.tif')])
  })

  it('has no document in D1 after a sweep, and still answers as it did', async () => {
    await facility.sweep()
    expect(await facility.sql('select 1 from revisions where base64 is not null')).toEqual([])
    await expectSameAnswers()
    expect(await problemsOf(admin)).toEqual([])
  })

  it('takes its passwords, signs tickets and stores more', async () => {
    const ada = facility.basic('ada', vars.MATISSE_ADMIN_PASSWORD)
    const { ticket } = (await ada.post('/services/sem/tickets')).json
    expect(await store(facility.bearer(ticket), 'new')).toMatchObject({ state: 'complete' })
  })
})
