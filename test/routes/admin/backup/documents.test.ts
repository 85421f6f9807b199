import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { matisseAs } from '../../../cli/support.ts'
import { scratchFolder } from '../../../support/deployment.ts'
import { useFacility } from '../../../support/facility.ts'
import { storeWith } from '../../search/export/fixtures.ts'
import { fileIn } from './fixtures.ts'

const source = useFacility()
const target = useFacility()
const folder = join(scratchFolder(), 'backup')

it('carries small documents in their rows, and reports those that are lost or altered', async () => {
  const items = {}
  for (const name of ['kept', 'lost', 'bent'])
    items[name] = await storeWith(source.admin, name, name, `a=${name}`)
  const [, lost, bent] = await source.sql('select object_key as key from revisions order by item_seq')
  const bucket = await source.bucket()
  await bucket.delete(lost.key)
  await bucket.put(bent.key, 'a=BENT')

  const backup = await matisseAs(source, source.admin).run(['backup', folder, '--json'])
  expect([backup.code, backup.json.lost.sort()]).toEqual([1, [items.lost.id, items.bent.id].sort()])
  expect([backup.json.fetched_files, existsSync(fileIn(folder, 'a=kept'))]).toEqual([3, false])

  await matisseAs(target, target.admin).ok(['restore', folder])
  expect((await target.admin.get(`/data/${items.kept.id}/metadata`)).text).toBe('a=kept')
  expect(await target.sql('select base64 from revisions')).toEqual([{ base64: null }])
})
