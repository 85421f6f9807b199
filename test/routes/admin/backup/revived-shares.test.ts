import { join } from 'node:path'
import { expect, it } from 'vitest'
import { matisseAs } from '../../../cli/support.ts'
import { scratchFolder } from '../../../support/deployment.ts'
import { useFacility } from '../../../support/facility.ts'
import { store } from '../../items/fixtures.ts'

const [source, target] = [useFacility(), useFacility()]

it('restores no share that came back with a deleted user, as release 0.1.0 let it', async () => {
  const { admin } = source
  const [old, renewed] = [await store(admin, 'old'), await store(admin, 'renewed')]
  await admin.put('/users/bob', {})
  await admin.put(`${old.url}/sharing`, { users: ['bob'] })
  await admin.delete('/users/bob')
  await admin.post('/users/bob/restore')
  await source.sql("insert into shares select seq, 'user:bob', true from items where id = ?", old.id)
  await admin.put(`${renewed.url}/sharing`, { users: ['bob'] })

  const folder = join(scratchFolder(), 'backup')
  await matisseAs(source, admin).ok(['backup', folder])
  await matisseAs(target, target.admin).ok(['restore', folder])
  const readersOf = async ({ url }) => (await target.admin.get(`${url}/sharing`)).json.users
  expect([await readersOf(old), await readersOf(renewed)]).toEqual([[], ['bob']])
})
