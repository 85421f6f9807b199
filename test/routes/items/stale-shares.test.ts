import { describe, expect, it, onTestFinished } from 'vitest'
import { readRelease, releasedFile } from '../../../scripts/release/releases.ts'
import { Facility, useFacility } from '../../support/facility.ts'
import { multiply, storeWith } from '../search/export/fixtures.ts'

const facility = useFacility()
const PASSWORD = 'a long password'

describe.each(['users', 'groups'])('a share with one of the %s', (kind) => {
  let serial = 0

  /** An item that is shared with a new user or group, and with a user who stays. */
  async function shared() {
    const { admin } = facility
    const id = `${kind}-${++serial}`
    const member = kind === 'users' ? id : (await facility.user(undefined, { password: PASSWORD })).id
    const staying = await facility.user()
    await admin.put(`/${kind}/${id}`, {})
    const admit = () =>
      kind === 'users'
        ? admin.patch(`/users/${id}`, { password: PASSWORD })
        : admin.put(`/groups/${id}/members/${member}`)
    const item = await storeWith(admin, 'a.tif', 'pixels')
    const readers = { users: [staying.id], groups: [] }
    await admin.put(`${item.url}/sharing`, { ...readers, [kind]: [...readers[kind], id] })
    async function download() {
      await admit()
      return (await facility.basic(member, PASSWORD).get(item.url)).status
    }
    expect(await download()).toBe(200)
    return { path: `/${kind}/${id}`, id, audience: `${kind.slice(0, -1)}:${id}`, item, readers, download }
  }
  const countOf = async (audience) =>
    (await facility.sql('select count(*) as n from shares where audience = ?', audience))[0].n

  it('ends with their deletion, and does not come back with them', async () => {
    const { admin } = facility
    const { path, item, readers, download } = await shared()
    const [{ after }] = await facility.sql('select max(seq) as after from changes')
    await admin.delete(path)
    expect((await admin.get(`${item.url}/sharing`)).json).toMatchObject(readers)
    expect((await admin.get(`/changes?after=${after}`)).json.items).toMatchObject([
      { id: item.id, cause: 'sharing' },
    ])
    await admin.post(`${path}/restore`)
    expect(await download()).toBe(404)
  })

  it('ends for an item that is in the trash meanwhile', async () => {
    const { admin } = facility
    const { path, item, download } = await shared()
    await admin.delete(item.url)
    await admin.delete(path)
    await admin.post(`${path}/restore`)
    await admin.post(`/trash/${item.id}/restore`)
    expect(await download()).toBe(404)
  })

  it.each([
    ['the restore', ({ path }) => facility.admin.post(`${path}/restore`)],
    ['the sweep', () => facility.sweep()],
  ])('is removed by %s when there are too many for the deletion', async (_by, finish) => {
    const made = await shared()
    await multiply(facility, made.item, 4500)
    await facility.sql(
      `insert into shares select seq, ?1, true from items where substr(id, 1, 37) = ?2 || '-'`,
      made.audience,
      made.item.id,
    )
    await facility.admin.delete(made.path)
    expect(await countOf(made.audience)).toBe(2501)
    await finish(made)
    expect(await countOf(made.audience)).toBe(0)
  })

  it('is left out, while it waits for the sweep, when the sharing is saved again', async () => {
    const { id, item, readers } = await shared()
    await facility.sql(`update "${kind}" set deleted_at = 1 where id = ?`, id)
    const saved = await facility.admin.patch(`${item.url}/sharing`, { public_from: '2999-01-01T00:00:00Z' })
    expect(saved.json).toMatchObject(readers)
  })
})

it('takes from those whom release 0.1.0 restored the shares that came back with them', async () => {
  const entry = (seq, action, user, detail) =>
    `insert into audit (seq, at, action, via, user_id, detail)
      select ${1000 + seq}, 0, '${action}', 'session', ${user}, ${detail} from items where seq = 1`
  const statements = [
    ...releasedFile('0.1.0', 'database.sql').trimEnd().split('\n'),
    'delete from shares',
    ...['user:before', 'group:before', 'user:after', 'group:after', 'user:never'].map(
      (audience) => `insert into shares values (1, '${audience}', 1)`,
    ),
    entry(1, 'user.restore', "'before'", "'{}'"),
    entry(2, 'group.restore', 'null', `'{"group":"before"}'`),
    entry(3, 'item.share', 'null', "json_object('item', id)"),
    entry(4, 'user.restore', "'after'", "'{}'"),
    entry(5, 'group.restore', 'null', `'{"group":"after"}'`),
  ]
  const old = new Facility({
    vars: readRelease('0.1.0').vars,
    migrations: (all) => all.toSpliced(1, 0, { name: 'rows', statements }),
  })
  onTestFinished(() => old.stop())
  await old.boot()
  const left = await old.sql('select audience from shares order by 1')
  expect(left.map(({ audience }) => audience)).toEqual(['group:before', 'user:before', 'user:never'])
})
