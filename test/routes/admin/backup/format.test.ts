import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { matisseAs, runMatisse } from '../../../cli/support.ts'
import { MIB, sha256 } from '../../../support/bytes.ts'
import { scratchFolder } from '../../../support/deployment.ts'
import { useFacility } from '../../../support/facility.ts'
import { made } from '../../../system/permissions/world.ts'
import { fileIn, proxy } from './fixtures.ts'
// A folder as the first release wrote it, path by path. It is never made anew: people have backups like it.
import FORMAT_1 from './format-1.json' with { type: 'json' }

const facility = useFacility()

function unpacked() {
  const folder = scratchFolder()
  for (const [path, text] of Object.entries(FORMAT_1)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), text)
  }
  return folder
}

describe('a backup in format 1', () => {
  const folder = unpacked()
  const list = async (path) => (await made(facility.admin.get(path))).items
  const enter = (part, ...items) => facility.admin.post(`/admin/restore/${part}`, { items })
  const document = (bytes) => ({
    ...{ item_seq: 3, number: 1, content_type: 'text/plain', declared: true, format: 'text', created_at: 0 },
    ...{
      user: null,
      service: null,
      size: bytes.length,
      sha256: sha256(bytes),
      base64: bytes.toString('base64'),
    },
  })

  it('is entered up to its bytes', async () => {
    const front = await proxy(facility, (line) => line.startsWith('PUT '))
    await matisseAs(front, facility.admin).run(['restore', folder, '--retries', '0'])
    expect((await made(facility.admin.get('/admin/restore'))).awaited).toHaveLength(3)
  })

  it.each([
    ['an unknown part', 404, () => enter('constructor')],
    ['a record of another shape', 422, () => enter('users', { id: 'ada' })],
    [
      'a document that is not what its hash is of',
      422,
      () => enter('revisions', { ...document(Buffer.from('a')), base64: 'Yg==' }),
    ],
    ['the largest document', 200, () => enter('revisions', document(Buffer.alloc(MIB, ' ')))],
    ['a cursor that is none', 422, () => facility.admin.get('/admin/backup/users?cursor=[1,2]')],
  ])('meanwhile answers %s with %i', async (_what, status, send) => {
    expect((await send()).status).toBe(status)
  })

  it('goes on without its keys, and without an item that has been damaged since', async () => {
    writeFileSync(fileIn(folder, JSON.stringify({ notes: 'gold '.repeat(3300) })), 'rotten')
    await matisseAs(facility, facility.admin).ok(['restore', folder, '--no-keys', '--skip-damaged'])
    const ada = facility.basic('ada', 'a long password for ada')
    expect((await made(ada.get('/data'))).items.map(({ sha256 }) => sha256)).toEqual([
      sha256('pixels'),
      sha256(''),
    ])
    expect(await list('/services/sem/keys')).toEqual([])
    expect(await facility.sql("select bytes + trashed_bytes as bytes from totals where id = 'ada'")).toEqual([
      { bytes: 6 },
    ])
  })

  it("has its audit record before the new facility's own", async () => {
    const entries = await facility.sql(
      "select action from audit where action in ('user.delete', 'restore.start') order by seq",
    )
    expect(entries.map(({ action }) => action)).toEqual(['user.delete', 'restore.start'])
  })
})

it('finds a damaged manifest without a facility', async () => {
  const folder = unpacked()
  const [name] = readdirSync(join(folder, 'snapshots'))
  writeFileSync(join(folder, 'snapshots', name), '{}')
  const run = await runMatisse(['restore', folder, '--check'])
  expect([run.code, run.stderr]).toEqual([1, expect.stringContaining(`${name} is damaged`)])
})
