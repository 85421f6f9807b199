import { randomBytes } from 'node:crypto'
import { appendFileSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { MIB, sha256 } from '../../support/bytes.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { matisseAs } from '../support.ts'
import { faultyProxy, metadataOf, readFiles, writeFiles } from './support.ts'

const facility = useFacility()
let ada: User
let matisse: ReturnType<typeof matisseAs>

beforeAll(async () => {
  ada = await facility.user('ada')
  matisse = matisseAs(facility, ada)
})

async function stored(name: string, content: string | Uint8Array) {
  const { url } = (await ada.post(`/data?name=${encodeURIComponent(name)}`)).json
  return (await ada.put(url, content)).json
}

describe('put', () => {
  it('stores a folder with its sidecars, loses none, and says what it left out', async () => {
    const table = `#BEAMKV -kV: 20\n${'1.25, 2.5\n'.repeat(110_000)}`
    const folder = writeFiles({
      'a.tif': 'a',
      'a.txt': 'WD = 8 mm',
      'sub/b.tif': 'b',
      'sub/b.tif.json': '{"broken": ',
      'c.tif': 'c',
      'c.txt': table,
      'd.msa': '#BEAMKV -kV: 15',
      'e.dat': Buffer.alloc(8),
      'empty.bin': '',
      'z.zarr/.zattrs': '{}',
      '.hidden': 'h',
      'f.tif.tmp': 't',
      'g.bak': 'g',
    })
    symlinkSync(join(folder, 'a.tif'), join(folder, 'link.tif'))
    const run = await matisse.ok(['put', folder, '--name', 'run', '--exclude', '*.bak'])

    expect(await metadataOf(ada, 'run/')).toEqual({
      'a.tif': 'WD = 8 mm',
      'sub/b.tif': '{"broken": ',
      'c.tif': null,
      'c.txt': table.slice(0, 65_536),
      'd.msa': '#BEAMKV -kV: 15',
      'e.dat': null,
      'empty.bin': null,
      'z.zarr/.zattrs': null,
    })
    for (const name of ['.hidden', 'f.tif.tmp', 'link.tif', 'b.tif.json', 'c.txt'])
      expect(run.stderr).toContain(name)
  })

  it('makes a file findable whatever its ending, and says why another has no settings', async () => {
    const cwd = writeFiles({
      'cell.mpt': 'Hold = 250 mV\nBegun = 06/08/2021',
      'small.bin': randomBytes(5000),
      'large.bin': randomBytes(9 * MIB),
      'paired.bin': randomBytes(5000),
      'paired.txt': 'Mass = 4,500 g',
    })
    const put = () => matisse.ok(['put', '.', '--name', 'warned'], { cwd })
    expect((await put()).stderr.trim().split('\n').sort()).toEqual([
      expect.stringMatching(/cell.mpt: Begun: it could/),
      expect.stringMatching(/large.bin: Matisse does not know the format/),
      expect.stringMatching(/paired.txt: Mass: it could mean/),
      expect.stringMatching(/small.bin: Matisse does not know the format/),
    ])
    expect((await ada.get('/data?q=hold=0.25V')).json.items).toMatchObject([{ name: 'warned/cell.mpt' }])
    expect((await put()).stderr).toBe('')
  })

  it('finds the sidecar of a named file, stores it once, undoes no edit, and stores it anew after it was deleted', async () => {
    const cwd = writeFiles({ 'one.tif': '1', 'one.txt': 'x = 1', 'other.txt': 'y = 2' })
    const put = async (...more: string[]) =>
      (await matisse.ok(['put', 'one.tif', '--json', ...more], { cwd })).json
    const [first] = await put()
    expect(first).toMatchObject({
      name: 'one.tif',
      sha256: sha256('1'),
      content_type: 'image/tiff',
      sent: true,
    })
    expect(await put()).toMatchObject([{ id: first.id, sent: false }])
    expect(await metadataOf(ada, 'one')).toEqual({ '.tif': 'x = 1' })

    await ada.put(first.metadata_url, 'x = edited')
    expect(await put()).toMatchObject([{ id: first.id, sidecar: null }])
    expect(await metadataOf(ada, 'one')).toEqual({ '.tif': 'x = edited' })
    await put('--metadata', 'one.txt')
    expect(await metadataOf(ada, 'one')).toEqual({ '.tif': 'x = 1' })

    await ada.delete(first.url)
    expect(await put('--metadata', 'other.txt')).toMatchObject([{ sent: true }])
    expect(await metadataOf(ada, 'one')).toEqual({ '.tif': 'y = 2' })
  })

  it('goes on after a file that fails, and ends with an error', async () => {
    const run = await matisse.run(['put', 'absent.tif', 'here.tif'], { cwd: writeFiles({ 'here.tif': 'h' }) })
    expect(run).toMatchObject({ code: 1, stdout: expect.stringContaining('here.tif') })
    expect(run.stderr).toContain('absent.tif')
  })

  it('makes one item though answers are lost, and keeps a sidecar that is refused', async () => {
    const lost = new Set()
    const proxy = await faultyProxy(facility, ({ method, url }) => {
      if (url?.includes('/metadata')) return { status: 403 }
      return !lost.has(method) && lost.add(method) ? 'lose' : undefined
    })
    await matisseAs(proxy, ada).ok(['put', writeFiles({ 'a.tif': 'a', 'a.txt': 'x = 1' }), '--name', 'lossy'])
    expect(await metadataOf(ada, 'lossy/')).toEqual({ 'a.tif': null, 'a.txt': null })
  })

  it.each([10, 9 * MIB])(
    'stores nothing of a file of %i bytes that grows after it was measured',
    async (size) => {
      const cwd = writeFiles({ 'growing.bin': Buffer.alloc(size) })
      const proxy = await faultyProxy(facility, () => void appendFileSync(join(cwd, 'growing.bin'), 'more'))
      const run = await matisseAs(proxy, ada).run(['put', 'growing.bin'], { cwd })
      expect(run).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('It changed') })
      expect(await metadataOf(ada, 'growing')).toEqual({})
      expect((await ada.get('/users/me/usage')).json.uploading_bytes).toBe(0)
    },
  )

  it("resumes a large file in a later run, within a proxy's limit", async () => {
    const bytes = randomBytes(9 * MIB)
    const options = { cwd: writeFiles({ 'big.h5': bytes }), env: { MATISSE_CONFIG_DIR: scratchFolder() } }
    const offsets: number[] = []
    let down = true
    const proxy = await faultyProxy(facility, ({ method, headers }) => {
      if (method !== 'PATCH') return undefined
      if (Number(headers['content-length']) > 8 * MIB) return { status: 413 }
      if (down && offsets.length > 0) return { status: 503 }
      offsets.push(Number(headers['upload-offset']))
      return offsets.length === 2 ? 'lose' : undefined
    })
    const through = matisseAs(proxy, ada)
    expect((await through.run(['put', 'big.h5', '--retries', '0'], options)).code).toBe(6)
    down = false
    expect((await through.ok(['put', 'big.h5', '--json'], options)).json).toMatchObject([
      { sha256: sha256(bytes) },
    ])
    expect(offsets).toEqual([0, 8 * MIB])
  })
})

describe('get', () => {
  it('takes ids, URLs, links and queries, with metadata', async () => {
    const [a, b, c, d] = await Promise.all(
      ['a', 'b', 'c', 'd'].map((each) => stored(`many/${each}.tif`, each)),
    )
    await ada.put(d.metadata_url, '{"lot": 4711}')
    const link = (await ada.post(`${c.url}/links`, { name: 'referee' })).json.url
    const cwd = scratchFolder()
    await matisse.ok(['get', a.id, b.url, link, '--query', 'lot=4711', '--metadata'], { cwd })
    expect(readFiles(cwd)).toEqual({
      'many/a.tif': 'a',
      'many/b.tif': 'b',
      'c.tif': 'c',
      'many/d.tif': 'd',
      'many/d.tif.json': '{"lot": 4711}',
    })
  })

  it('replaces another file only when forced, and never one item with another', async () => {
    const ids = [(await stored('same.tif', '1')).id, (await stored('same.tif', '2')).id]
    const cwd = writeFiles({ 'same.tif': 'mine' })
    expect((await matisse.ok(['get', ...ids], { cwd })).stderr).toContain('same (2).tif')
    expect((await matisse.ok(['get', ...ids, '--json'], { cwd })).json).toMatchObject([
      { fetched: false },
      { fetched: false },
    ])
    expect(readFiles(cwd)).toEqual({ 'same.tif': 'mine', 'same (2).tif': '1', 'same (3).tif': '2' })
    await matisse.ok(['get', ...ids, '--force'], { cwd })
    expect(readFiles(cwd)).toMatchObject({ 'same.tif': '1', 'same (2).tif': '2' })
  })

  it('writes nothing outside its folder, even when forced', async () => {
    const [cwd, outside] = [scratchFolder(), writeFiles({ kept: 'kept' })]
    symlinkSync(outside, join(cwd, 'door'))
    symlinkSync(join(outside, 'kept'), join(cwd, 'link.tif'))
    symlinkSync(join(outside, 'kept'), join(cwd, `.matisse-${sha256('x')}.part`))
    const names = ['link.tif', 'door/in/a.tif', 'w\\a.tif', 'C:a.tif', 'NUL.txt', '.. /a.tif', 'a.tif:stream']
    const items = await Promise.all(names.map((name) => stored(name, 'x')))
    const run = await matisse.run(['get', '--force', ...items.map(({ id }) => id)], { cwd })

    expect(run).toMatchObject({ code: 1, stderr: expect.stringContaining('door is a link') })
    expect([readdirSync(outside), readFiles(outside)]).toEqual([['kept'], { kept: 'kept' }])
    expect(readdirSync(cwd).sort()).toEqual([
      '.._',
      'C_a.tif',
      '_NUL.txt',
      'a.tif_stream',
      'door',
      'link.tif',
      'w',
    ])
  })

  it.each([
    ['goes on from a part', '012', ['bytes=3-', 'bytes=7-']],
    ['starts again after a damaged part', 'xxxxxxx', ['bytes=7-', undefined, 'bytes=4-', 'bytes=8-']],
  ])('%s, over a link that keeps breaking', async (_, part, expected) => {
    const { id, sha256 } = await stored('r.bin', '0123456789')
    const ranges: unknown[] = []
    const proxy = await faultyProxy(facility, ({ url, headers }) => {
      if (url !== `/data/${id}`) return undefined
      ranges.push(headers.range)
      return { cutAfter: 4 }
    })
    const cwd = writeFiles({ [`.matisse-${sha256}.part`]: part })
    await matisseAs(proxy, ada).ok(['get', id], { cwd })
    expect([ranges, readdirSync(cwd)]).toEqual([expected, ['r.bin']])
    expect(readFileSync(join(cwd, 'r.bin'), 'utf8')).toBe('0123456789')
  })

  it('keeps nothing that does not match the checksum', async () => {
    const { id } = await stored('rotten.bin', 'good')
    await facility.sql('update items set sha256 = ? where id = ?', sha256('evil'), id)
    const cwd = scratchFolder()
    expect(await matisse.run(['get', id], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('checksum'),
    })
    expect(readdirSync(cwd)).toEqual([])
  })
})
