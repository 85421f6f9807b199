import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { matisseAs } from '../../../cli/support.ts'
import { scratchFolder } from '../../../support/deployment.ts'
import { useFacility } from '../../../support/facility.ts'
import { made } from '../../../system/permissions/world.ts'
import { store } from '../../items/fixtures.ts'
import { fileIn, proxy } from './fixtures.ts'

const source = useFacility()
const target = useFacility({ vars: { MATISSE_ADMIN_PASSWORD: 'a password of the new one' } })
const folder = join(scratchFolder(), 'backup')

it('restores what is sound of a facility that changed, and lost a file, while it was backed up', async () => {
  const chief = await source.user('chief', { admin: true })
  await made(chief.patch('/users/admin', { admin: false }))
  await source.sql(`insert into groups (id, version, created_at)
    with recursive n(i) as (select 1 union all select i + 1 from n where i < 600) select 'g' || i, 'v', 0 from n`)
  const items = {}
  for (const name of ['kept', 'purged', 'described', 'lost', 'rotten'])
    items[name] = await store(chief, name, { name })
  await made(chief.put(items.described.metadata_url, { detector: 'SE' }))
  await store(chief, 'described', { name: 'twin' })
  const [{ object_key }] = await source.sql("select object_key from items where name = 'lost'")
  await (await source.bucket()).delete(object_key)

  const meanwhile = {
    async 'GET /admin/backup/shares'() {
      for (const { id } of [items.purged, items.described]) {
        await made(chief.delete(`/data/${id}`))
        await made(chief.delete(`/trash/${id}`))
      }
      const late = await store(chief, 'late')
      await made(chief.put(late.metadata_url, { detector: 'BSE' }))
      await made(chief.put(`${late.url}/sharing`, { groups: ['g1'] }))
      await made(chief.post(`${late.url}/links`))
      await made(chief.put(items.kept.metadata_url, { detector: 'EDS' }))
      await made(chief.put('/services/sem', { application: 'scope', host: 'sem.example.org', port: 7000 }))
    },
    async 'GET /admin/backup/memberships'() {
      for (const path of [
        '/users/late',
        '/groups/g1/members/late',
        '/services/sem/grants/users/late',
        '/users/late/prefs/scope',
      ]) {
        await made(chief.put(path, {}))
      }
      await made(chief.post('/users/late/keys', {}))
    },
  }
  const backup = await matisseAs(await proxy(source, (line) => meanwhile[line]?.()), chief).run([
    'backup',
    folder,
    '--json',
  ])
  expect([backup.code, backup.json.lost]).toEqual([1, [items.lost.id]])

  writeFileSync(fileIn(folder, 'rotten'), 'r0tten')
  const restore = await matisseAs(target, target.admin).ok(['restore', folder, '--skip-damaged', '--json'])
  expect(restore.json).toMatchObject({ skipped: [items.rotten.id], admin_overruled: true })

  const list = async (path) => (await made(target.admin.get(path))).items
  expect((await list('/data')).map(({ name }) => name)).toEqual(['twin', 'kept'])
  expect((await list('/data?q=detector=EDS')).map(({ name }) => name)).toEqual(['kept'])
  expect(await list('/groups?limit=1000')).toHaveLength(600)
  expect(await list('/services/sem/grants')).toEqual([])
  expect((await target.basic('admin', target.adminPassword).get('/users')).status).toBe(200)

  // The feed names the late item, whose number must not pass to another.
  const { id } = await store(target.admin, 'new')
  const before = await made(target.admin.get('/changes'))
  const feed = [...before.items, ...(await list(before.next))]
  expect(feed.filter(({ item }) => item?.id === id).map((change) => change.id)).toEqual([id])
})
