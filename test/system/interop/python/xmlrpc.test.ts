import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, it } from 'vitest'
import { useFacility } from '../../../support/facility.ts'
import { refusingUrllib } from './edge.ts'

const facility = useFacility({ alter: refusingUrllib })

it("Python's xmlrpc.client uses every method, and runs the example of the manual", async () => {
  const ada = await facility.user('ada', { password: 'a <long> & µ password ' })
  const service = await facility.service('sem-1')
  await facility.admin.put('/services/sem-1/grants/users/ada')

  const here = import.meta.dirname
  const args = [
    join(here, 'xmlrpc_client.py'),
    facility.url,
    join(here, '../../../../docs/reference/api/classic.md'),
  ]
  const env = { PASSWORD: ada.password, KEY: service.token, PYTHONUTF8: '1' }
  const { stdout } = await promisify(execFile)('/usr/bin/python3', args, { env })
  expect(stdout).toBe('done\n')
})
