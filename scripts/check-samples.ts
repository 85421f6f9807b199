// Stores every file of a folder in a throwaway facility, as data and as metadata, and checks that it comes
// back byte for byte. The folder may have an expected.json, which lists for each file the queries that must find it
// (`found_by`) and the queries that must not (`not_by`).

import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { MAX_METADATA_BYTES } from '../src/shared/pairing.ts'
import { throwawayFacility } from './throwaway.ts'

interface Expectation {
  file: string
  found_by?: string[]
  not_by?: string[]
  warns?: boolean
}

const folder = process.argv[2]
if (!folder || !existsSync(folder)) {
  console.error('Usage: npm run check:samples -- FOLDER')
  process.exit(2)
}
const expectedPath = join(folder, 'expected.json')
const expectations: Expectation[] = existsSync(expectedPath)
  ? JSON.parse(readFileSync(expectedPath, 'utf8'))
  : []
const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  .filter((file) => statSync(join(folder, file)).isFile())
  .map((file) => file.replaceAll('\\', '/'))

await using facility = await throwawayFacility()
const call = (path: string, init: RequestInit = {}): Promise<Response> =>
  fetch(new URL(path, facility.server.url), { ...init, headers: facility.headers })

const failures = expectations
  .filter(({ file }) => !files.includes(file))
  .map(({ file }) => `${file}: is missing`)
const stored = new Map<string, { id: string; warnings: string[] }>()
let queries = 0

for (const file of files) await store(file, readFileSync(join(folder, file)))
for (const { file, found_by = [], not_by = [], warns } of expectations) {
  if (warns && !stored.get(file)?.warnings.length) failures.push(`${file}: gave no warning`)
  for (const query of found_by) await expectMatch(file, query, true)
  for (const query of not_by) await expectMatch(file, query, false)
}

for (const failure of failures) console.error(failure)
console.log(`${files.length} files, ${queries} queries, ${failures.length} failures`)
process.exitCode = failures.length > 0 ? 1 : 0

async function store(file: string, body: Buffer): Promise<void> {
  const { id, url } = (await (await call('/data', { method: 'POST' })).json()) as { id: string; url: string }
  for (const target of body.length > MAX_METADATA_BYTES ? [url] : [url, `${url}/metadata`]) {
    const put = await call(target, { method: 'PUT', body })
    const { detail, warnings = [] } = (await put.json()) as { detail?: string; warnings?: string[] }
    if (!put.ok) failures.push(`${file}: refused with ${put.status}: ${detail}`)
    else if (!body.equals(await (await call(target)).bytes())) failures.push(`${file}: came back changed`)
    stored.set(file, { id, warnings })
  }
}

async function expectMatch(file: string, q: string, wanted: boolean): Promise<void> {
  queries++
  const ids: string[] = []
  for (let next: string | null = `/data?${new URLSearchParams({ q })}`; next; ) {
    const reply = await call(next)
    if (!reply.ok) return void failures.push(`${file}: ${q} got ${await reply.text()}`)
    const page = (await reply.json()) as { items: { id: string }[]; next: string | null }
    ids.push(...page.items.map(({ id }) => id))
    next = page.next
  }
  const found = ids.includes(stored.get(file)?.id ?? '')
  if (found !== wanted) failures.push(`${file}: ${found ? 'is' : 'is not'} found by ${q}`)
}
