import { execFile } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { beforeAll, expect, it, onTestFinished } from 'vitest'
import { browserOf } from '../../../console/support.ts'
import { scratchFolder } from '../../../support/deployment.ts'
import { useFacility } from '../../../support/facility.ts'
import { refusingUrllib } from './edge.ts'

const facility = useFacility({ alter: refusingUrllib })
let key: string

beforeAll(async () => {
  key = (await facility.service('sem', { open: true })).token
})

function python(script, args, env = {}) {
  const run = promisify(execFile)('/usr/bin/python3', [join(import.meta.dirname, script), ...args], { env })
  onTestFinished(() => void run.child.kill())
  return run
}

it('PyJWT verifies tickets from the JWKS alone, across a rotation, and refuses all others', async () => {
  const { admin } = facility
  const ticketFor = async (service) => (await admin.post(`/services/${service}/tickets`)).json.ticket
  await facility.service('tem', { open: true })
  await facility.advanceClock(-7_200_000)
  const expired = await ticketFor('sem')
  await facility.advanceClock(7_200_000)
  const earlier = await ticketFor('sem')
  await admin.post('/admin/signing-keys')
  const [current, foreign] = [await ticketFor('sem'), await ticketFor('tem')]
  const forged = foreign.split('.').with(1, current.split('.')[1]).join('.')

  const run = python('pyjwt_verify.py', [facility.url, 'sem'])
  run.child.stdin.end([earlier, current, expired, foreign, forged].join('\n'))
  expect((await run).stdout.trim().split('\n')).toEqual([
    'admin',
    'admin',
    'ExpiredSignatureError',
    'InvalidAudienceError',
    'InvalidSignatureError',
  ])
})

const runCode = (code) => promisify(execFile)('/usr/bin/python3', ['-c', code], { env: {} })

it("meets a facility that refuses urllib's own agent", async () => {
  await expect(runCode(`import urllib.request; urllib.request.urlopen("${facility.url}")`)).rejects.toThrow(
    'HTTP Error 403',
  )
})

it("the manual's example verifies a ticket", async () => {
  await facility.service('sem-1', { open: true })
  const { ticket } = (await facility.admin.post('/services/sem-1/tickets')).json
  const manual = readFileSync(
    join(import.meta.dirname, '../../../../docs/reference/api/device-flow.md'),
    'utf8',
  )
  const [, example] = /```python\n(.*?)```/s.exec(manual)
  const { stdout } = await runCode(`url, ticket = "${facility.url}", "${ticket}"\n${example}print(user)`)
  expect(stdout).toBe('admin\n')
})

it('the Python example signs a user in, stores a file, and ends its ticket', async () => {
  const ada = await facility.user('ada')
  const file = join(scratchFolder(), 'korn & ä.tif')
  writeFileSync(file, 'pixels')
  const env = { MATISSE_URL: facility.url, MATISSE_SERVICE: 'sem', MATISSE_KEY: key }
  const run = python('../../../../examples/instrument.py', [file], env)
  let screen = ''
  run.child.stdout.on('data', (text) => {
    screen += text
  })
  await expect.poll(() => screen).toContain('\n')
  const [, address, Code] = /Open (\S+) and type (\S+)/.exec(screen)
  const form = await browserOf(facility, ada).open(address)
  await (await form.submit('Continue', { Code })).submit('Approve')

  const [, url] = /Stored for ada at (\S+)/.exec((await run).stdout)
  expect((await ada.get(url)).text).toBe('pixels')
  expect((await ada.get(`${url}/info`)).json).toMatchObject({ name: 'korn & ä.tif', service: 'sem' })
  expect((await ada.get('/users/me/tickets')).json.items).toEqual([])
})
