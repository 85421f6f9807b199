// Documents and facilities at the ends of what is allowed.

import { beforeAll, describe, expect, it } from 'vitest'
import { SHARD_ITEMS } from '../../src/db/schema/search.ts'
import { multiply } from '../routes/search/export/fixtures.ts'
import { annotated, found, listed, pagesOf, searchUrl } from '../routes/search/fixtures.ts'
import { problemsOf } from '../support/check.ts'
import { type User, useFacility } from '../support/facility.ts'
import { made } from '../system/permissions/world.ts'

const facility = useFacility()
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))

async function nextShard() {
  await facility.sql(`update sqlite_sequence set seq = seq + ${SHARD_ITEMS} where name = 'items'`)
}

async function reindex() {
  while ((await made(facility.admin.post('/admin/reindex'))).more);
}

describe('a huge document', () => {
  const longName = 'n'.repeat(100_000)
  const deep = times(25, (at) => `level${at}${'x'.repeat(150)}`)
  const nested = (inner) => deep.reduceRight((value, name) => ({ [name]: value }), inner)
  // Each has a name, a document, and searches for its end.
  const HUGE = [
    [
      'fields',
      Object.fromEntries(times(10_000, (at) => [`key${at}`, `${at} mm`])),
      ['key9999=9.999m', '"9999 mm"'],
    ],
    ['spectrum', { x: times(10_000, (at) => at + 0.5) }, ['x>9999', 'x=9999.5']],
    [
      'words',
      {
        notes: times(140_000, (at) => `w${at}`)
          .join(' ')
          .slice(-1_000_000),
        end: 1,
      },
      ['w139999', 'end=1'],
    ],
    // Folding makes each of these many times longer.
    ['ligatures', { notes: `${'ﷺ '.repeat(240_000)}omega`, finis: 1 }, ['omega', 'finis=1']],
    ['long name', { [longName]: { inner: times(20, (at) => `leaf${at}`) } }, ['inner=leaf19', 'leaf19']],
    [
      'deep paths',
      nested(Object.fromEntries(times(300, (at) => [`twig${at}`, `bud${at}`]))),
      ['twig299=bud299', 'bud299'],
    ],
    [
      'aliases',
      `---\nbase: &base\n${times(40, (at) => `  part${at}: ${'lorem '.repeat(100)}\n`).join('')}${times(50, (at) => `copy${at}: *base\n`).join('')}tail: zeta\n`,
      ['copy49.part39~lorem', 'tail=zeta', 'zeta'],
    ],
  ]
  let ada: User

  beforeAll(async () => {
    ada = await facility.user()
    for (const [name, document] of HUGE) await annotated(ada, name, document)
    await reindex()
  })

  async function expectFound(name, queries) {
    for (const q of queries) expect(await found(ada, q), q).toEqual([name])
  }

  it.each(HUGE)('of %s is found by its last field and word', (name, _, queries) => expectFound(name, queries))

  it('is still found when its shard is packed', async () => {
    const blocks = async () =>
      (await facility.shardSql(0, 'select id from blocks')).map(({ id }) => id).join()
    const before = await blocks()
    // The shard is packed tightly once it is no longer the newest.
    await nextShard()
    await annotated(ada, 'later', {})
    for (let last = ''; last !== (await blocks()); await reindex()) last = await blocks()
    expect(await blocks()).not.toBe(before)
    for (const [name, , queries] of HUGE) await expectFound(name, queries)
    expect(await problemsOf(facility.admin)).toEqual([])
  })

  it('counts in a histogram once for each bar', async () => {
    const { x } = (await made(ada.get('/facets?keys=x'))).facets
    expect(x).toMatchObject({ count: 1, min: 0.5, max: 9999.5 })
    expect(new Set(x.histogram.map(({ count }) => count))).toEqual(new Set([1]))
  })
})

it('counts a value exactly though a shard has too many others to offer it', async () => {
  const ada = await facility.user()
  await annotated(ada, 'many', { tag: [...times(1500, (at) => `a${at}`), 'Zinc'] })
  await nextShard()
  for (const name of ['one', 'two']) await annotated(ada, name, { tag: 'zinc' })
  const { tag } = (await made(ada.get('/facets?keys=tag'))).facets
  expect(tag.values.slice(0, 2)).toEqual([
    { value: 'Zinc', count: 3 },
    { value: 'a0', count: 1 },
  ])
})

it.each(['', '-@created'])(
  'makes pages of very long cells short, and loses nothing, sorted by %j',
  async (sort) => {
    const ada = await facility.user()
    const keys = times(9, (at) => `long${at}`)
    const cell = times(100, (at) => `${at}`.padEnd(1000, 'x'))
    const ids = []
    for (let item = 0; item < 6; item++) {
      if (item === 4) await nextShard()
      ids.unshift((await annotated(ada, 'long', Object.fromEntries(keys.map((key) => [key, cell])))).id)
    }
    await reindex()
    const pages = await pagesOf(ada, searchUrl('', { fields: keys.join(), ...(sort && { sort }) }))
    const items = pages.flatMap(({ json }) => json.items)
    expect(pages.length).toBeGreaterThan(1)
    expect(items.map(({ id }) => id)).toEqual(ids)
    expect(items.every(({ fields }) => keys.every((key) => fields[key].join() === cell.join()))).toBe(true)
  },
)

describe('among thousands of items', () => {
  const viewers = {}

  beforeAll(async () => {
    const [owner, member, stranger] = [await facility.user(), await facility.user(), await facility.user()]
    Object.assign(viewers, { owner, member, stranger })
    await nextShard()
    const item = await annotated(owner, 'copy', { sample: 'gold', wd: '5 mm' })
    await facility.admin.put('/groups/lab', {})
    await facility.admin.put(`/groups/lab/members/${member.id}`, {})
    await made(owner.put(`${item.url}/sharing`, { groups: ['lab'] }))
    await multiply(facility, item, 1999)
    await facility.sql(
      'delete from revisions where item_seq in (select seq from items where length(id) > 36)',
    )
    await facility.sql('update items set revision = 0 where length(id) > 36')
    await facility.wipeShard((await facility.sql('select max(seq) >> 15 as shard from items'))[0].shard)
    await reindex()
    expect(await listed(owner, '/data?limit=1000')).toHaveLength(2000)
  })

  it.each([
    '/data',
    '/data?q=gold',
    '/data?q=-sample~none&count=true&sort=-wd&fields=wd[µm]',
    '/facets?keys=sample,wd',
    '/facets',
    '/fields',
  ])('%s reads few rows of D1, in at most two trips', async (path) => {
    for (const [name, viewer] of Object.entries(viewers)) {
      const { status, trips, rowsRead } = await viewer.get(encodeURI(path))
      expect(status, name).toBe(200)
      expect(trips, name).toBeLessThanOrEqual(2)
      expect(rowsRead, name).toBeLessThan(400)
    }
  })
})

describe('a document that is made to be costly', () => {
  it('counts the bytes of its paths, so that a small one cannot take dozens of megabytes', async () => {
    await nextShard()
    const eve = await facility.user()
    const leaves = Object.fromEntries(times(540, (at) => [`leaf${at}`, at]))
    const document = times(30, (at) => `${at}`.padEnd(250, '\u0001')).reduce(
      (inner, name) => ({ [name]: inner }),
      leaves,
    )
    const { metadata_url } = await annotated(eve, 'wasteful', document)
    expect((await eve.get(`${metadata_url}/fields`)).json.warnings).toEqual([
      expect.stringMatching(/Indexing stopped/),
    ])
    expect(await found(eve, 'leaf0=0')).toEqual(['wasteful'])
    const [{ shard }] = await facility.sql('select max(seq) >> 15 as shard from items')
    const [{ bytes }] = await facility.shardSql(shard, 'select sum(length(bytes)) as bytes from pages')
    expect(bytes).toBeLessThan(9_000_000)
  })

  it('cannot make the facets that are chosen too large for one answer', async () => {
    const eve = await facility.user()
    for (let item = 0; item < 22; item++) {
      const valuesOf = (key) => times(9, (at) => `V${item}x${key}x${at}`.padEnd(200, 'y'))
      await annotated(eve, 'long', {
        lot: item % 2,
        ...Object.fromEntries(times(480, (key) => [`k${key}`, valuesOf(key)])),
      })
    }
    await reindex()
    expect(Object.keys((await made(eve.get('/facets'))).facets)).toEqual(['lot'])
  })

  it('cannot be searched for one word hundreds of times', async () => {
    const zeros = (count) => facility.anonymous.get(searchUrl(`"${'0 '.repeat(count)}"`))
    expect([(await zeros(16)).status, (await zeros(17)).json.code]).toEqual([200, 'bad_query'])
  })
})

describe('a shard that is nearly full', () => {
  const CROWDED_AT = 900_000
  // The bundle has the limit as this number.
  const alter = ({ modules: [bundle, ...others], ...build }) => {
    expect(bundle.contents.match(/\b4e9\b/g)).toHaveLength(1)
    return {
      ...build,
      modules: [{ ...bundle, contents: bundle.contents.replace(/\b4e9\b/, CROWDED_AT) }, ...others],
    }
  }
  const crowded = useFacility({ alter })

  it('takes the first fields of a document, says so in the check, and takes the rest once there is room', async () => {
    const { admin } = crowded
    const filler = await annotated(admin, 'filler', { note: '.'.repeat(CROWDED_AT) })
    await found(admin, '')
    const wide = await annotated(admin, 'wide', Object.fromEntries(times(2000, (at) => [`key${at}`, at])))
    expect([await found(admin, 'key0=0'), await found(admin, 'key1999=1999')]).toEqual([['wide'], []])
    expect(await problemsOf(admin, '')).toMatchObject([
      { kind: 'index_crowded', item: wide.id, repairable: false },
    ])

    await admin.delete(filler.url)
    expect(await problemsOf(admin, '', 'POST')).toMatchObject([{ kind: 'index_wrong', repairable: true }])
    expect([await found(admin, 'key1999=1999'), await problemsOf(admin, '')]).toEqual([['wide'], []])
  })
})
