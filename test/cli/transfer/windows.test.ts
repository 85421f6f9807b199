// These run on any system, with the calls failing as windows-faults.js makes them.

import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { store } from '../../routes/items/fixtures.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { useFacility } from '../../support/facility.ts'
import { matisseAs } from '../support.ts'
import { readFiles, writeFiles } from './support.ts'

const facility = useFacility()
const NODE_OPTIONS = `--import=${new URL('windows-faults.js', import.meta.url)}`
const WATCH = ['--once', '--owner', 'me', '--settle', '0']
let item: Awaited<ReturnType<typeof store>>

beforeAll(async () => {
  item = await store(facility.admin, 'pixels', { name: 'grain.tif' })
})

const run = (args, env) =>
  matisseAs(facility, facility.admin).run(args, {
    env: { NODE_OPTIONS, ...env },
    input: facility.adminPassword,
  })

const newDrive = () =>
  writeFiles({ 'System Volume Information/IndexerVolumeGuid': '', '$RECYCLE.BIN/desktop.ini': '' })

const WRITERS = [
  ['get', (to) => run(['get', item.id, '--dir', to.folder], to.env), /^grain\.tif$/],
  ['backup', (to) => run(['backup', to.folder], to.env), /^snapshots\/000001-.*json$/],
  ['export', (to) => run(['export', 'grain', '--output', join(to.folder, 'a.zip')], to.env), /^a\.zip$/],
  [
    'login',
    (to) => run(['login', '-u', 'admin', '--password-stdin'], { ...to.env, MATISSE_CONFIG_DIR: to.folder }),
    /^config\.json$/,
  ],
  [
    'watch',
    (to) => run(['watch', writeFiles({ a: '1' }), ...WATCH, '--state', to.folder], to.env),
    /\.jsonl$/,
  ],
]

describe.each([
  ["into a drive's root", (folder) => ({ DRIVE_ROOT: folder })],
  ['while a virus scanner holds each new file for a moment', () => ({ LOCKS: 'EPERM EBUSY EACCES' })],
])('%s', (_case, faultsFor) => {
  it.each(WRITERS)('%s writes its file', async (_command, write, name) => {
    const folder = newDrive()
    const { code, stderr } = await write({ folder, env: faultsFor(folder) })
    expect(code, stderr).toBe(0)
    expect(Object.keys(readFiles(folder))).toContainEqual(expect.stringMatching(name))
  })
})

it('watch mends a torn journal while it is held', async () => {
  const state = scratchFolder()
  const args = ['watch', writeFiles({ b: '2' }), ...WATCH, '--state', state]
  await run(args, {})
  const [[name, whole]] = Object.entries(readFiles(state))
  writeFiles({ [name]: `${whole}{"torn` }, state)
  expect((await run(args, { LOCKS: 'EPERM' })).code).toBe(0)
  expect(readFiles(state)).toEqual({ [name]: whole })
})

it('reports a drive that is not there', async () => {
  const folder = join(scratchFolder(), 'missing')
  const failed = await run(['get', item.id, '--dir', folder], { DRIVE_ROOT: folder })
  expect([failed.code, failed.stderr]).toEqual([1, expect.stringContaining(`mkdir '${folder}'`)])
})

it.each([
  ['a lock that lasts', 'EBUSY '.repeat(50), 'Another program holds'],
  ['a failure that is no lock', 'ENOSPC', 'ENOSPC'],
])('reports %s, and keeps the download for the next run', async (_case, LOCKS, reason) => {
  const folder = scratchFolder()
  const failed = await run(['get', item.id, '--dir', folder], { LOCKS })
  expect([failed.code, failed.stderr]).toEqual([1, expect.stringContaining(reason)])
  const [part] = readdirSync(folder)
  expect([part, readFileSync(join(folder, part), 'utf8')]).toEqual([
    expect.stringMatching(/\.part$/),
    'pixels',
  ])
})
