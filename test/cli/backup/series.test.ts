import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it, onTestFinished } from 'vitest'
import { fileIn, proxy } from '../../routes/admin/backup/fixtures.ts'
import { store } from '../../routes/items/fixtures.ts'
import { sha256 } from '../../support/bytes.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { startFacility, useFacility } from '../../support/facility.ts'
import { made } from '../../system/permissions/world.ts'
import { matisseAs, runMatisse } from '../support.ts'

const real = useFacility()

/** One that has had a first start of its own. */
async function newFacility() {
  const facility = await startFacility({ vars: { MATISSE_ADMIN_PASSWORD: 'a password of the new one' } })
  onTestFinished(() => facility.stop())
  return facility
}

function newFolder() {
  const path = scratchFolder()
  const names = () => readdirSync(join(path, 'snapshots')).sort()
  const manifest = (name) => join(path, 'snapshots', name)
  return {
    path,
    names,
    manifest,
    serials: () => names().map((name) => Number.parseInt(name, 10)),
    read: (index) => JSON.parse(readFileSync(manifest(names().at(index)), 'utf8')),
    holds: (bytes) => existsSync(fileIn(path, bytes)),
    check: (...flags) => runMatisse(['restore', path, '--check', '--json', ...flags]),
    /** `at` is the address, if not the facility's own. */
    async backUp(facility, { keep = 100, at = facility, code = 0 } = {}) {
      const run = await matisseAs(at, facility.admin).run(['backup', path, '--keep', String(keep)])
      expect(run.code, run.stderr).toBe(code)
      return run
    },
  }
}

/** Adds a snapshot as release 0.1.0 did, which took any facility with a long enough feed. */
async function addFormat1(folder, facility, at = facility) {
  const aside = scratchFolder()
  await matisseAs(at, facility.admin).ok(['backup', aside])
  const [name] = readdirSync(join(aside, 'snapshots'))
  const {
    facility: address,
    started_at,
    parts,
    without_items,
  } = JSON.parse(readFileSync(join(aside, 'snapshots', name), 'utf8'))
  rmSync(join(aside, 'snapshots', name))
  cpSync(aside, folder.path, { recursive: true })
  const text = JSON.stringify({ format: 1, facility: address, started_at, parts, without_items })
  const serial = String(folder.names().length + 1).padStart(6, '0')
  writeFileSync(folder.manifest(`${serial}${name.slice(6, 24)}${sha256(text).slice(0, 16)}.json`), text)
}

/** An address that can be given to another facility. */
async function addressOf(facility) {
  const behind = { url: facility.url }
  const { url } = await proxy(behind, () => {})
  return { url, leadTo: (other) => Object.assign(behind, { url: other.url }) }
}

async function purge(facility, { id }) {
  await made(facility.admin.delete(`/data/${id}`))
  await made(facility.admin.delete(`/trash/${id}`))
}

const lastAuditSeq = async (facility) => (await facility.sql('select max(seq) as seq from audit'))[0].seq

describe('a folder of one facility', () => {
  it('is pruned down to its latest snapshots and their files, in a format that 0.1.0 refuses to prune', async () => {
    const folder = newFolder()
    const item = await store(real.admin, 'outdated')
    await folder.backUp(real)
    await purge(real, item)
    await folder.backUp(real, { keep: 2 })
    expect(folder.holds('outdated')).toBe(true)
    expect((await folder.backUp(real, { keep: 2 })).stderr).toBe('')
    expect([folder.serials(), folder.holds('outdated')]).toEqual([[2, 3], false])
    const { facility_id, format } = await made(real.admin.get('/admin/backup'))
    expect([format, folder.read(-1)]).toMatchObject([1, { format: 2, records_format: 1, facility_id }])
  })

  it.each([
    [
      'the sweep has removed older audit entries',
      async () => real.sql('delete from audit where seq <= ?', await lastAuditSeq(real)),
    ],
    [
      'a page of the last audit record is damaged',
      (folder) => {
        const [hash] = folder.read(-1).parts.audit
        writeFileSync(join(folder.path, 'files', hash.slice(0, 2), hash), 'rotten')
      },
    ],
  ])('is still its own when %s', async (_case, happen) => {
    const folder = newFolder()
    await folder.backUp(real)
    await happen(folder)
    await folder.backUp(real, { keep: 1 })
    expect(folder.serials()).toEqual([2])
  })

  it('is its own before and after an upgrade from a release that gives no id', async () => {
    const folder = newFolder()
    const { facility_id: _id, ...outline } = await made(real.admin.get('/admin/backup'))
    let upgraded = false
    const at = await proxy(real, (line) => !upgraded && line === 'GET /admin/backup' && { json: outline })
    await folder.backUp(real, { at })
    await folder.backUp(real, { at, keep: 1 })
    expect([folder.serials(), folder.read(-1).facility_id]).toEqual([[2], null])
    upgraded = true
    await folder.backUp(real, { at, keep: 1 })
    expect(folder.serials()).toEqual([3])
  })

  it('loses nothing while a manifest cannot tell which files it needs', async () => {
    const folder = newFolder()
    await folder.backUp(real)
    await folder.backUp(real)
    const [first] = folder.names()
    writeFileSync(folder.manifest(first), '{}')
    expect((await folder.backUp(real, { keep: 1, code: 1 })).stderr).toContain(
      `since ${first} cannot be read`,
    )
    expect(folder.serials()).toEqual([1, 2, 3])
  })
})

describe('a folder of format 1', () => {
  it("has the facility's own snapshots pruned in turn, even those older than its audit record", async () => {
    const folder = newFolder()
    await addFormat1(folder, real)
    const swept = await lastAuditSeq(real)
    await addFormat1(folder, real)
    await real.sql('delete from audit where seq <= ?', swept)
    expect((await folder.backUp(real, { keep: 3 })).stderr).toBe('')
    expect([folder.serials(), (await folder.check()).json.snapshots.length]).toEqual([[1, 2, 3], 1])
    await folder.backUp(real, { keep: 2 })
    expect(folder.serials()).toEqual([3, 4])
  })

  it("keeps another facility's snapshots and files, though they were made at the same address", async () => {
    const [folder, other, at] = [newFolder(), await newFacility(), await addressOf(real)]
    await store(other.admin, 'of the other')
    await addFormat1(folder, real, at)
    at.leadTo(other)
    await addFormat1(folder, other, at)
    at.leadTo(real)
    await folder.backUp(real, { at, keep: 1 })
    await folder.backUp(real, { at, keep: 1 })
    expect([folder.serials(), (await folder.check('--snapshot', '2')).code]).toEqual([[2, 4], 0])
  })
})

describe.each([
  ['format 1', addFormat1],
  ['format 2', (folder, facility, at) => folder.backUp(facility, { at })],
])('beside a snapshot of %s', (_format, addSnapshot) => {
  it('a new facility at the old address is refused, empty or with a longer feed', async () => {
    const [folder, stranger, at] = [newFolder(), await newFacility(), await addressOf(real)]
    await addSnapshot(folder, real, at)
    at.leadTo(stranger)
    await folder.backUp(stranger, { at, keep: 1, code: 5 })
    await store(stranger.admin, 'unrelated')
    await stranger.sql('update changes set seq = seq + 1000000')
    expect((await folder.backUp(stranger, { at, keep: 1, code: 5 })).stderr).toContain('another facility')
    expect([folder.serials(), (await folder.check()).code]).toEqual([[1], 0])
  })

  it('a restored copy and the original each prune only their own, even at one address', async () => {
    const [folder, copy, at] = [newFolder(), await newFacility(), await addressOf(real)]
    const item = await store(real.admin, `precious ${folder.path}`)
    await addSnapshot(folder, real, at)
    await matisseAs(copy, copy.admin).ok(['restore', folder.path])
    await purge(copy, item)
    await store(copy.admin, 'of the copy')

    at.leadTo(copy)
    expect((await folder.backUp(copy, { at, keep: 1 })).stderr).toContain('--keep leaves them alone')
    expect((await folder.backUp(copy, { at, keep: 1 })).stderr).toBe('')
    expect([folder.serials(), folder.holds(`precious ${folder.path}`)]).toEqual([[1, 3], true])
    at.leadTo(real)
    await folder.backUp(real, { at, keep: 1 })
    expect([folder.serials(), (await folder.check()).json.snapshots]).toEqual([[3, 4], folder.names()])
  })

  it('a facility that was wound back keeps the snapshot of what it lost, however far it goes on', async () => {
    const folder = newFolder()
    await made(real.admin.get('/admin/backup'))
    const then = await lastAuditSeq(real)
    await addSnapshot(folder, real)
    // Time Travel keeps the id. The entries since are gone, and their numbers are given out again.
    await real.sql('delete from audit where seq > ?', then)
    await store(real.admin, 'afterwards')
    await folder.backUp(real, { keep: 1 })
    await folder.backUp(real, { keep: 1 })
    expect(folder.serials()).toEqual([1, 3])
  })

  it('the same state at another address, as a copied state folder is, prunes nothing', async () => {
    const folder = newFolder()
    await addSnapshot(folder, real)
    await folder.backUp(real, { at: await addressOf(real), keep: 1 })
    expect(folder.serials()).toEqual([1, 2])
  })
})

it('takes a facility that was backed up empty, and has been filled by a restore since', async () => {
  const [source, folder, facility] = [newFolder(), newFolder(), await newFacility()]
  await source.backUp(real)
  await folder.backUp(facility)
  await matisseAs(facility, facility.admin).ok(['restore', source.path])
  await folder.backUp(facility)
  expect(folder.serials()).toEqual([1, 2])
})

it('restores from a folder of several facilities only what is named, and checks the latest of each', async () => {
  const [folder, target] = [newFolder(), await newFacility()]
  const item = await store(real.admin, 'only in the first')
  await folder.backUp(real)
  await purge(real, item)
  await folder.backUp(real, { at: await addressOf(real) })

  const refused = await matisseAs(target, target.admin).run(['restore', folder.path])
  expect([refused.code, refused.stderr.match(/--snapshot \d/g)]).toEqual([
    2,
    ['--snapshot 1', '--snapshot 2'],
  ])
  expect((await made(target.admin.get('/admin/restore'))).state).toBe('none')
  await matisseAs(target, target.admin).ok(['restore', folder.path, '--snapshot', '1'])
  expect((await target.admin.get(`/data/${item.id}`)).text).toBe('only in the first')

  writeFileSync(fileIn(folder.path, 'only in the first'), 'rotten')
  expect(await folder.check()).toMatchObject({ code: 1, stderr: expect.stringContaining(item.id) })
})
