import { appendFileSync, readdirSync, renameSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, it } from 'vitest'
import { sha256 } from '../../support/bytes.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { useFacility } from '../../support/facility.ts'
import { matisseAs } from '../support.ts'
import { itemsOf, metadataOf, readFiles, writeFiles } from '../transfer/support.ts'

const facility = useFacility()
const QUICK = ['--settle', '0.2', '--interval', '0.1', '--json']
const PATIENT = { timeout: 150_000 }
let matisse: ReturnType<typeof matisseAs>

beforeAll(async () => {
  matisse = matisseAs(facility, await facility.service('sem', { open: true }))
})

const eventsOf = ({ stdout }: { stdout: string }) =>
  stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
    .map(({ event, path }) => `${event} ${path}`)

it(
  'ends with exactly 200 correct items, through a kill, an outage and a second watcher',
  PATIENT,
  async () => {
    const ada = await facility.user('ada')
    const numbers = Array.from({ length: 200 }, (_, n) => n)
    const sidecarOf = (n: number) => [`${n}.txt`, `${n}.tif.json`, `${n}-tif.hdr`][n % 3]
    const files = Object.fromEntries(
      numbers.flatMap((n) => [
        [`ada/run/${n}.tif`, `image ${n}`],
        [`ada/run/${sidecarOf(n)}`, n % 3 === 1 ? `{"frame": ${n}}` : `frame = ${n}`],
      ]),
    )
    const folder = writeFiles(files)
    const stamps = () => Object.keys(files).map((name) => statSync(join(folder, name)).ctimeMs)
    const before = stamps()
    const state = scratchFolder()
    const args = ['watch', folder, '--state', state, ...QUICK]
    // On the output itself, since a poll might not come round before all are stored.
    const after = (run: ReturnType<typeof matisse.start>, count: number) =>
      new Promise((resolve) =>
        run.child.stdout.on('data', () => eventsOf(run).length >= count && resolve(run)),
      )

    const first = matisse.start(args)
    await after(first, 40)
    await first.stop('SIGKILL')
    appendFileSync(join(state, readdirSync(state)[0] ?? ''), '{"name": "torn')
    const second = matisse.start(args)
    await after(second, 40)
    // Held still, or it could store the rest while the server is stopping.
    second.child.kill('SIGSTOP')
    await facility.stop()
    second.child.kill('SIGCONT')
    await expect.poll(() => second.stderr).toContain('Files wait for the facility')
    expect(eventsOf(first).length + eventsOf(second).length).toBeLessThan(200)
    await facility.boot()
    await expect.poll(() => second.stderr, PATIENT).toContain('The facility is back')
    await matisse.ok([...args, '--once'])
    await second.stop()

    expect(second.code).toBe(0)
    expect((await itemsOf(ada)).map((item) => `${item.name} ${item.sha256} ${item.service}`).sort()).toEqual(
      numbers.map((n) => `run/${n}.tif ${sha256(`image ${n}`)} sem`).sort(),
    )
    expect(await metadataOf(ada, 'run/')).toEqual(
      Object.fromEntries(numbers.map((n) => [`${n}.tif`, files[`ada/run/${sidecarOf(n)}`]])),
    )
    expect(await facility.sql("select count(*) as n from items where owner_id = 'ada'")).toEqual([{ n: 200 }])
    expect([readFiles(folder), stamps()]).toEqual([files, before])
  },
)

it('follows late and changed sidecars, rewritten files, and a folder that vanishes', async () => {
  const bo = await facility.user('bo')
  const folder = writeFiles({ 'first.txt': 'early = 1', 'a.tif': 'a' })
  const args = ['watch', folder, '--owner', 'bo', '--state', scratchFolder(), ...QUICK]
  const run = matisse.start(args)
  const metadata = () => expect.poll(() => metadataOf(bo))

  await metadata().toEqual({ 'a.tif': null })
  writeFiles({ 'a.txt': 'late = 1', 'first.tif': 'f' }, folder)
  await metadata().toEqual({ 'a.tif': 'late = 1', 'first.tif': 'early = 1' })
  await expect.poll(() => eventsOf(run)).toHaveLength(3)
  renameSync(folder, `${folder}-away`)
  await expect.poll(() => run.stderr).toContain('Waiting for the folder')
  writeFiles({ 'a.txt': 'late = 2', 'first.tif': 'rewritten' }, `${folder}-away`)
  renameSync(`${folder}-away`, folder)
  await expect.poll(() => eventsOf(run)).toHaveLength(4)
  await run.stop()
  expect(eventsOf(await matisse.ok([...args, '--once']))).toEqual(['attached a.tif'])
  await metadata().toEqual({ 'a.tif': 'late = 2', 'first.tif': 'early = 1', 'first.tif again': 'early = 1' })
})

it('reports an unknown owner and a full quota once, stores the rest, and catches up', async () => {
  await facility.admin.put('/users/full', { quota_bytes: 2 })
  const names = ['loose.tif', 'Not An Id/a.tif', 'new/a.tif', 'new/b.tif', 'full/a.tif', 'full/b.tif']
  const folder = writeFiles({ ...Object.fromEntries(names.map((name) => [name, name])), 'full/z.tif': 'z' })
  const run = matisse.start(['watch', folder, ...QUICK])
  await expect.poll(() => eventsOf(run)).toEqual(['stored full/z.tif'])
  await expect.poll(() => run.stderr).toContain('quota')

  await facility.admin.put('/users/new', {})
  await facility.admin.patch('/users/full', { quota_bytes: 100 })
  await expect.poll(() => eventsOf(run).length).toBe(5)
  expect(run.stderr.match(/(?<=matisse: ).*? waits?\./g)?.sort()).toEqual([
    'The files of Not An Id wait.',
    'The files of full wait.',
    'The files of new wait.',
    'loose.tif waits.',
  ])
})

it('stores nothing again without its journal, and undoes no edit or deletion', async () => {
  const cy = await facility.user('cy')
  const folder = writeFiles({ 'Cy/a.tif': 'a', 'Cy/b.tif': 'b', 'Cy/s.msa': '#BEAMKV -kV: 15' })
  writeFiles({ 'Cy/c.tif': 'c', 'Cy/c.txt': 'edited = no' }, folder)
  const args = ['watch', folder, '--once', ...QUICK]
  await matisse.ok(args)
  const items = Object.fromEntries((await itemsOf(cy)).map((item) => [item.name, item]))
  await cy.delete(items['b.tif'].url)
  for (const name of ['c.tif', 's.msa']) await cy.put(items[name].metadata_url, 'edited = yes')
  writeFiles({ 'Cy/a.txt': 'late = 1' }, folder)

  expect(eventsOf(await matisse.ok(args)).sort()).toEqual([
    'deleted Cy/b.tif',
    'known Cy/a.tif',
    'known Cy/c.tif',
    'known Cy/s.msa',
  ])
  expect(await metadataOf(cy)).toEqual({
    'a.tif': 'late = 1',
    'c.tif': 'edited = yes',
    's.msa': 'edited = yes',
  })
})

it.each([
  ['a file is left', ['--once'], {}, 3, '1 not stored'],
  ['its key is no good', [], { MATISSE_TOKEN: 'mtk_revoked' }, 3, 'matisse: '],
  ['its state would be in the folder', ['--state', 'state'], {}, 2, 'inside the watched folder'],
])('ends with an error if %s', async (_, args, env, code, message) => {
  const cwd = writeFiles({ 'nobody/a.tif': 'a' })
  const run = await matisse.run(['watch', '.', ...QUICK, ...args], { cwd, env })
  expect(run).toMatchObject({ code, stderr: expect.stringContaining(message) })
  expect(readdirSync(cwd)).toEqual(['nobody'])
})
