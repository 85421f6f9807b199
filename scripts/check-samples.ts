// Stores every file of a folder in a throwaway facility, once alone and once with itself as its metadata, and
// checks that it comes back byte for byte. A file whose name starts with "roster" must also import as one.
//
// The folder may have an expected.json, which lists for each file the queries that must find it (`found_by`), the
// queries that must not (`not_by`), whether it `warns`, and whether it holds a `picture`.

import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { basename, join } from 'node:path'
import { MAX_METADATA_BYTES } from '../src/shared/pairing.ts'
import { throwawayFacility } from './throwaway.ts'

interface Expectation {
  file: string
  found_by?: string[]
  not_by?: string[]
  warns?: boolean
  picture?: boolean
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
let queries = 0

for (const file of files) {
  const body = readFileSync(join(folder, file))
  const expected = expectations.find((one) => one.file === file) ?? { file }
  await check(expected, body, false)
  if (body.length <= MAX_METADATA_BYTES) await check(expected, body, true)
  if (basename(file).startsWith('roster')) await expectOk(file, '/users?dry_run', { method: 'POST', body })
}

for (const failure of failures) console.error(failure)
console.log(`${files.length} files, ${queries} queries, ${failures.length} failures`)
process.exitCode = failures.length > 0 ? 1 : 0

async function check(expected: Expectation, body: Buffer, isOwnMetadata: boolean): Promise<void> {
  const { found_by = [], not_by = [], warns, picture } = expected
  const name = isOwnMetadata ? `${expected.file}, as its own metadata` : expected.file
  const { id, url } = (await (await call('/data', { method: 'POST' })).json()) as { id: string; url: string }
  for (const target of isOwnMetadata ? [url, `${url}/metadata`] : [url]) {
    if (!(await expectOk(name, target, { method: 'PUT', body }))) return
    if (!body.equals(await (await call(target)).bytes())) failures.push(`${name}: came back changed`)
  }
  const { warnings } = (await (await call(`${url}/metadata/fields`)).json()) as { warnings: string[] }
  if (warns && warnings.length === 0) failures.push(`${name}: gave no warning`)
  if (picture && !isOwnMetadata)
    for (const kind of ['preview', 'thumbnail']) await expectOk(name, `${url}/${kind}`)
  for (const query of [...found_by, ...not_by]) {
    queries++
    const reply = await expectOk(name, `/data?${new URLSearchParams({ q: `@id=${id} ( ${query} )` })}`)
    const isFound = reply !== undefined && JSON.parse(reply).items.length > 0
    if (isFound !== found_by.includes(query))
      failures.push(`${name}: ${isFound ? 'is' : 'is not'} found by ${query}`)
  }
}

/** The answer's text, or undefined after a refusal. */
async function expectOk(name: string, path: string, init?: RequestInit): Promise<string | undefined> {
  const reply = await call(path, init)
  const text = await reply.text()
  if (!reply.ok) failures.push(`${name}: ${path} got ${reply.status}: ${text}`)
  return reply.ok ? text : undefined
}
