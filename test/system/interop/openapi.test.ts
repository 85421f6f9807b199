import { execFile } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import { copyFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { beforeAll, expect, it } from 'vitest'
import { loadOpenApi } from '../../../scripts/openapi.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { useFacility } from '../../support/facility.ts'

const facility = useFacility()
const folder = scratchFolder()

const env = { PATH: process.env.PATH, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' }

/** Runs a program of node_modules, and fails with all that it printed. */
const run = (name, ...args) =>
  promisify(execFile)(join(import.meta.dirname, '../../../node_modules/.bin', name), args, {
    cwd: folder,
    env,
  }).catch(({ message, stdout }) => Promise.reject(new Error(`${message}\n${stdout}`)))

beforeAll(async () =>
  writeFile(join(folder, 'openapi.json'), (await facility.anonymous.get('/openapi.json')).bytes),
)

it("Redocly's strictest rules find nothing in the document", async () => {
  const { stdout } = await run(
    'redocly',
    'lint',
    'openapi.json',
    '--extends=recommended-strict',
    '--format=json',
    // A licence is not the API's to state, and a facility under test is on loopback.
    '--skip-rule=info-license',
    '--skip-rule=no-server-example.com',
  )
  expect(JSON.parse(stdout)).toMatchObject({ totals: { errors: 0, warnings: 0 }, problems: [] })
})

it('Node alone works out the document that is served', async () => {
  expect(await loadOpenApi(facility.url)).toEqual((await facility.anonymous.get('/openapi.json')).json)
})

it('a generated client type-checks, and takes a measurement from sign-in to download', async () => {
  await run('swagger-typescript-api', 'generate', '--path=openapi.json', '--output=.')
  await copyFile(join(import.meta.dirname, 'openapi-job.ts'), join(folder, 'job.ts'))
  await run('tsc', '--noEmit', '--strict', '--allowImportingTsExtensions', 'job.ts')

  const { measure } = await import(join(folder, 'job.ts'))
  const bytes = randomBytes(300_000)
  const seen = await measure(facility.admin.token, new File([bytes], 'grain.tif', { type: 'image/tiff' }))
  const sha256 = createHash('sha256').update(bytes).digest('hex')
  expect(seen).toMatchObject({
    refusal: 'no_access',
    verdict: { active: true, sub: 'ada', aud: 'sem-1' },
    stored: { name: 'grain.tif', sha256, owner: 'ada', service: 'sem-1', metadata: { fields: 1 } },
    found: [seen.stored.id],
  })
  expect(bytes.equals(Buffer.from(seen.downloaded))).toBe(true)
}, 180_000)
