import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, it } from 'vitest'
import { useFacility } from '../../../support/facility.ts'

const facility = useFacility()

it("Debian's python3-mechanize signs in, adds an instrument, grants, uploads, searches and shares", async () => {
  const ada = await facility.user('ada')
  const args = [join(import.meta.dirname, 'mechanize_forms.py'), facility.url]
  const env = { PASSWORD: facility.adminPassword, PYTHONUTF8: '1' }
  const { stdout } = await promisify(execFile)('/usr/bin/python3', args, { env })

  expect(stdout).toBe('Sign in · Matisse\n')
  expect((await ada.get('/services/sem')).json.title).toBe('Rastermikroskop Süd')
  expect((await ada.get('/services/sem/access/ada')).json.until).toBe('2099-07-01T17:00:00.000Z')
  const [shared] = (await ada.get('/data')).json.items
  expect([...(await ada.get(shared.url)).bytes]).toEqual([...Array(256).keys()])
})
