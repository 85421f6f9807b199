// Release 0.1.0 kept small metadata documents in D1. The sweep moves them to R2.

import { beforeAll, describe, expect, it } from 'vitest'
import { orphans, sweepAfter } from '../../routes/items/fixtures.ts'
import { storeWith, unzip } from '../../routes/search/export/fixtures.ts'
import { sha256 } from '../../support/bytes.ts'
import { problemsOf } from '../../support/check.ts'
import { LONG_SESSIONS, useFacility } from '../../support/facility.ts'

const DOCUMENT = `note=${'gold '.repeat(300)}\n`

/** An item with so many revisions, each in its row as 0.1.0 stored it. */
async function oldItem(facility, revisions = 1) {
  const item = await storeWith(facility.admin, 'old.tif', 'pixels', DOCUMENT)
  const [{ seq, key }] = await facility.sql(
    'select seq, r.object_key as key from items join revisions r on item_seq = seq where id = ?',
    item.id,
  )
  await (await facility.bucket()).delete(key)
  await facility.sql('delete from revisions where item_seq = ?', seq)
  await facility.sql(
    `with recursive n(i) as (select 1 union all select i + 1 from n where i < ?2)
     insert into revisions (item_seq, number, content_type, declared, format, size, sha256, created_at, base64)
     select ?1, i, 'text/plain', 0, 'text', ?3, ?4, 0, ?5 from n`,
    seq,
    revisions,
    DOCUMENT.length,
    sha256(DOCUMENT),
    btoa(DOCUMENT),
  )
  await facility.sql('update items set revision = ? where seq = ?', revisions, seq)
  await problemsOf(facility.admin, '', 'POST')
  return { ...item, seq }
}

const inD1 = async (facility) =>
  (await facility.sql('select count(*) as n from revisions where base64 is not null'))[0].n

describe('the documents that 0.1.0 kept in D1', () => {
  const facility = useFacility({ vars: LONG_SESSIONS })
  const sweep = () => facility.admin.post('/admin/sweep')
  const size = async () => (await facility.admin.get('/admin/census')).json.database.bytes

  async function expectMoved(item) {
    expect(await inD1(facility)).toBe(0)
    await sweepAfter(facility, 26)
    expect((await facility.admin.get(item.metadata_url)).text).toBe(DOCUMENT)
    expect(await orphans(facility)).toEqual([])
    expect(await problemsOf(facility.admin)).toEqual([])
  }

  it('are exported before the move and after it', async () => {
    await oldItem(facility)
    const exported = async () =>
      `${(await unzip(await facility.admin.get('/export'))).get('metadata/old.tif.txt')}`
    expect(await exported()).toBe(DOCUMENT)
    await sweep()
    expect([await inD1(facility), await exported()]).toEqual([0, DOCUMENT])
  })

  // The move makes the last four calls of a sweep: it reads, notes the key, puts and commits.
  const faults = [4, 3, 2, 1].flatMap((fromEnd) =>
    [{ fatal: true }, { fatal: true, effect: 'made' }, { fatal: true, effect: 'late' }].map((fault) => [
      fromEnd,
      fault,
    ]),
  )
  it.each(faults)('outlast a fault at call %i from the end: %j', async (fromEnd, fault) => {
    const item = await oldItem(facility)
    await facility.planFault({})
    await sweep()
    const { length } = await facility.settle()
    const next = await oldItem(facility)
    await facility.planFault({ at: length - fromEnd, ...fault })
    await sweep()
    expect((await facility.settle()).length).toBeGreaterThan(length - fromEnd)
    for (const { metadata_url } of [item, next])
      expect((await facility.admin.get(metadata_url)).text).toBe(DOCUMENT)
    await sweep()
    await expectMoved(next)
  })

  it('are moved once by two sweeps at a time', async () => {
    const item = await oldItem(facility, 60)
    expect((await Promise.all([sweep(), sweep()])).map(({ status }) => status)).toEqual([200, 200])
    await expectMoved(item)
  })

  it('are moved out of a database that takes no more uploads, and give their room back', async () => {
    await oldItem(facility, 300)
    const before = await size()
    await facility.restart({ vars: { MAX_DATABASE_BYTES: String(before) } })
    expect((await facility.admin.post('/data')).status).toBe(507)
    expect((await sweep()).json.more).toBe(false)
    expect(await inD1(facility)).toBe(0)
    expect(before - (await size())).toBeGreaterThan(300 * DOCUMENT.length)
    expect((await facility.admin.post('/data')).status).toBe(201)
  })

  it('are not searched for once they are gone', async () => {
    expect((await sweep()).rowsRead).toBeLessThan(300)
  })
})

describe('altered documents in D1', () => {
  const facility = useFacility()
  beforeAll(async () => {
    await oldItem(facility, 70)
    await facility.sql(`update revisions set base64 = 'AAAA' where number <= 60`)
  })

  it('stay there for the check to report, and hold up no others', async () => {
    expect((await facility.admin.post('/admin/sweep')).json.more).toBe(false)
    expect(await inD1(facility)).toBe(60)
    const kinds = (await problemsOf(facility.admin, '')).map(({ kind }) => kind)
    expect(kinds).toEqual(Array(60).fill('document_altered'))
  })
})
