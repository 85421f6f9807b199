// Each page of the API reference must stand alone, so each page's examples get a new facility.

import { once } from 'node:events'
import { globSync, readFileSync, writeFileSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { join, relative } from 'node:path'
import { afterEach, beforeEach, expect, it } from 'vitest'
import { ROOT } from '../../../cli/serve/wrangler.ts'
import { unzip } from '../../routes/search/export/fixtures.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { type Facility, startFacility } from '../../support/facility.ts'
import { type Run, runExamples } from './examples.ts'

const API = 'docs/reference/api'

let facility: Facility

beforeEach(async () => {
  facility = await startFacility()
})

afterEach(() => facility.stop())

/** The requests that the facility has refused so far. Curl exits with 0 after a refusal, so we read the access log. */
async function refusals(): Promise<string[]> {
  const entries = () => facility.logs.map((line) => JSON.parse(line))
  // A line can arrive after its answer. Once the line of one more request is there, the earlier lines are too.
  const last = (await facility.anonymous.get('/')).headers.get('request-id')
  await expect.poll(() => entries().map(({ id }) => id)).toContain(last)
  return entries()
    .filter(({ status }) => status >= 400)
    .map(({ status, method, path }) => `${status} ${method} ${path}`)
}

async function follow(page: string, expectedRefusals: string[] = []): Promise<Run> {
  const run = await runExamples(page, facility)
  expect(await refusals(), run.output).toEqual(expectedRefusals)
  return run
}

const get = async (path: string) => (await facility.admin.get(path)).json
const bytesAt = async (url: string) => (await facility.admin.get(url)).bytes
const fileOf = ({ folder }: Run, name: string) => readFileSync(join(folder, name))

interface Page {
  /** The refusals that the page shows on purpose. */
  refusals?: string[]
  check(run: Run): Promise<void>
}

const PAGES: Record<string, Page> = {
  'conventions.md': {
    async check({ output }) {
      expect(output).toMatch(/^admin$/m)
      expect((await get('/users/admin')).name).toBe('Facility office')
    },
  },

  'accounts.md': {
    async check({ output }) {
      expect((await get('/groups/em-course/members')).items).toMatchObject([
        { user: 'ada' },
        { user: 'grace' },
      ])
      expect(output).toMatch(/grace\thttp:\S+\/invitations\/mti_/)
      expect((await get('/users/ada/keys')).items).toMatchObject([{ name: 'analysis', scopes: ['read'] }])
      expect(output).toContain('"action":"sign_in')
    },
  },

  'instruments.md': {
    async check({ output }) {
      for (const shown of ['"status":"up"', '"allowed":true,"reason":"group"', '"active":true,"']) {
        expect(output).toContain(shown)
      }
      expect(output).toContain('"sub":"ada"')
      expect(await get('/users/ada/prefs/scope/2.1')).toEqual({ theme: 'dark', units: 'nm' })
    },
  },

  'device-flow.md': {
    refusals: ['400 POST /oauth/token'],
    async check({ output }) {
      expect(output).toMatch(/Open \S+\/console\/device and type [A-Z]{4}-[A-Z]{4}/)
      expect(output).toContain('"error":"authorization_pending"')
      expect((await get('/services/sem-1/access/ada')).allowed).toBe(true)
    },
  },

  'items.md': {
    async check(run) {
      const file = fileOf(run, 'grain.tif')
      const { items } = await get('/data')
      expect(items).toMatchObject([
        { name: 'grain-2.tif', content_type: 'image/tiff', owner: 'ada', service: 'sem-1' },
        { name: 'grain.tif', size: file.length, owner: 'ada', service: 'sem-1' },
      ])
      expect(fileOf(run, 'copy.tif').equals(file)).toBe(true)
      expect(fileOf(run, 'start.bin')).toEqual(file.subarray(0, 1024))
      expect(await get(items[0].metadata_url)).toEqual({
        AcceleratingVoltage: '15 kV',
        sample: { name: 'silicon' },
      })
      expect(run.output).toContain('"withheld":["size","sha256",')
      expect(run.output).toContain('["edited","record","grain-2.tif"]')
    },
  },

  'sharing.md': {
    async check(run) {
      const [item] = (await get('/data')).items
      expect(await get(`${item.url}/sharing`)).toMatchObject({
        users: ['grace'],
        groups: ['em-course'],
        public_from: expect.stringMatching(/^2040-01-01/),
      })
      expect(fileOf(run, 'copy.dat')).toEqual(fileOf(run, 'grain.dat'))
      expect((await get('/changes')).items.slice(-2)).toMatchObject([
        { cause: 'trash' },
        { cause: 'restore' },
      ])
      expect(run.output).toContain(`"quota_bytes":5000000000,"stored_bytes":${item.size}`)
    },
  },

  'uploads.md': {
    async check(run) {
      const { items } = await get('/data')
      expect(items).toMatchObject([{ name: 'run-7/scan.h5' }])
      expect((await bytesAt(items[0].url)).equals(fileOf(run, 'scan.h5'))).toBe(true)
      expect(run.output.match(/(?<=^upload-offset: )\d+/gim)).toEqual(['200000', '200000', '300000'])
    },
  },

  'search.md': {
    async check(run) {
      // The page shows what each example prints, in comments.
      const shown = readFileSync(join(ROOT, API, 'search.md'), 'utf8').match(/(?<=# )[[{].*$/gm)
      expect(shown).toHaveLength(5)
      for (const line of shown) expect(run.output).toContain(line)
      expect(`${fileOf(run, 'table.csv')}`.match(/\d+,B?SE/g)).toEqual(['10,SE', '15,SE', '20,BSE'])
    },
  },

  'export.md': {
    async check(run) {
      const files = await unzip({ status: 200, text: '', bytes: fileOf(run, 'export.zip') })
      expect(files.get('data/grain.dat')).toEqual(fileOf(run, 'grain.dat'))
      expect(files.get('metadata/grain.dat.json')).toEqual(fileOf(run, 'grain.json'))
      expect(run.output).toContain('"@type":"Dataset"')
    },
  },

  'classic.md': {
    async check(run) {
      const { items } = await get('/data')
      expect(items).toMatchObject([{ owner: 'ada', service: 'sem-1' }])
      expect(await bytesAt(items[0].url)).toEqual(fileOf(run, 'grain.dat'))
    },
  },
}

it.each(globSync('*.md', { cwd: join(ROOT, API) }))(
  'the examples of %s do what the page says',
  async (name) => {
    const page = PAGES[name]
    expect(page, 'Add the page to PAGES.').toBeDefined()
    await page.check(await follow(`${API}/${name}`, page.refusals))
  },
)

/** Writes a page outside the repository, and returns a path that `runExamples` can use. */
function scratchPage(markdown: string): string {
  const path = join(scratchFolder(), 'page.md')
  writeFileSync(path, markdown)
  return relative(ROOT, path)
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

it("the instrument server's README starts the server, which admits a user", async () => {
  // The reader works in the checkout and uses port 7000. The test works in an empty folder, and 7000 may be taken.
  const readme = readFileSync(join(ROOT, 'examples/instrument-server/README.md'), 'utf8')
    .replace('node examples/', `node "${ROOT}"/examples/`)
    .replaceAll('7000', String(await freePort()))
  const { output } = await follow(scratchPage(readme))
  expect(output).toContain('{"user":"ada"}')
})

it('fails an example that is refused, even though curl succeeds', async () => {
  const page = scratchPage('```sh\ncurl -s http://127.0.0.1:8787/users\n```\n')
  await expect(follow(page)).rejects.toMatchObject({ actual: ['401 GET /users'] })
})
