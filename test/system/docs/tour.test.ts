import { execFile } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, it } from 'vitest'
import { ROOT } from '../../../cli/serve/wrangler.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { useFacility } from '../../support/facility.ts'

const facility = useFacility()

async function tour(...files) {
  const env = {
    PATH: process.env.PATH,
    MATISSE_URL: facility.url,
    MATISSE_ADMIN_PASSWORD: facility.adminPassword,
  }
  return promisify(execFile)(join(ROOT, 'examples/tour.sh'), files, { env })
}

it('what the tour stores with curl is all there after a restart', async () => {
  const name = 'grain 7, "polished" & Ø.tif'
  const data = randomBytes(1_500_000)
  const metadata = Buffer.from('[Beam]\r\nSpot=0.2 µm\r\n', 'latin1')
  const folder = scratchFolder()
  writeFileSync(join(folder, name), data)
  writeFileSync(join(folder, 'metadata.txt'), metadata)

  const { stdout, stderr } = await tour(join(folder, name), join(folder, 'metadata.txt'))
  expect(stderr).toBe('')
  for (const shown of ['"status":"up"', '"active":true', '"allowed":true']) expect(stdout).toContain(shown)
  expect(stdout).not.toMatch(/mt[sk]_|eyJ/)

  await facility.restart()
  const { admin } = facility
  expect((await admin.get('/users/tour-ada')).json.name).toBe('Ada')
  expect((await admin.get('/services/tour-sem')).json).toMatchObject({ host: 'sem.example.org', port: 7000 })
  expect((await admin.get('/services/tour-sem/access/tour-ada')).json.allowed).toBe(true)
  expect((await admin.get('/users/tour-ada/prefs/scope/2.1')).json).toEqual({ theme: 'dark' })

  const { items } = (await admin.get('/data')).json
  expect(items).toMatchObject([{ name, owner: 'tour-ada', service: 'tour-sem' }])
  expect((await admin.get(items[0].url)).bytes.equals(data)).toBe(true)
  expect((await admin.get(`${items[0].url}/metadata`)).bytes).toEqual(metadata)
})

it('the tour can be run again, on files of its own', async () => {
  expect((await tour()).stdout).toContain('They do.')
})

it('the tour stops with the reason when it is refused', async () => {
  await expect(tour('/dev/null')).rejects.toMatchObject({ stderr: expect.stringMatching(/^Usage: /) })
  await facility.admin.put('/users/admin/password', {
    password: 'another password',
    current_password: facility.adminPassword,
  })
  await expect(tour()).rejects.toMatchObject({ stderr: expect.stringContaining('password is incorrect') })
})
