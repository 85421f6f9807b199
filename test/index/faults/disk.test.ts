// The runtime cannot use a shard whose file the disk has damaged, so no repair from inside can reach it.

import { globSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { annotated, found } from '../../routes/search/fixtures.ts'
import { problemsOf } from '../../support/check.ts'
import { useFacility } from '../../support/facility.ts'

const facility = useFacility()

async function whileStopped(change) {
  await facility.stop()
  change(join(facility.storage, 'do'))
  await facility.boot()
}

it("takes uploads while a shard's file is garbage, and is cured as the check advises", async () => {
  const { admin } = facility
  await annotated(admin, 'before', 'a=1')
  expect(await found(admin, 'a=1')).toEqual(['before'])
  await whileStopped((folder) => {
    const files = globSync(join(folder, '*/*.sqlite*')).filter((path) => !path.includes('metadata.sqlite'))
    for (const file of files) writeFileSync(file, Buffer.alloc(32_768, 0xa5))
  })
  await annotated(admin, 'meanwhile', 'a=1')
  expect((await admin.get('/data')).json).toMatchObject({ status: 503, code: 'index_unavailable' })
  expect(await problemsOf(admin, '', 'POST')).toMatchObject([
    { kind: 'index_failing', repairable: false, remedy: expect.stringContaining('v3/do') },
  ])

  await whileStopped((folder) => rmSync(folder, { recursive: true }))
  expect([await found(admin, 'a=1'), await problemsOf(admin, '')]).toEqual([['meanwhile', 'before'], []])
})
