import { readdirSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { matisseAs } from '../../../cli/support.ts'
import { MIB, sha256 } from '../../../support/bytes.ts'
import { scratchFolder } from '../../../support/deployment.ts'
import { useFacility } from '../../../support/facility.ts'
import { made } from '../../../system/permissions/world.ts'
import { orphans, store } from '../../items/fixtures.ts'
import { noise } from '../../items/tus/fixtures.ts'
import { fileIn, populate, proxy } from './fixtures.ts'

// One story, in order: each test goes on from the one before.

const source = useFacility()
const target = useFacility({
  vars: { MAX_PUT_BYTES: String(MIB), MATISSE_ADMIN_PASSWORD: 'a password of the new one' },
})
const folder = join(scratchFolder(), 'backup')
const large = noise(9 * MIB)
const snapshots = () => readdirSync(join(folder, 'snapshots'))
let world: Awaited<ReturnType<typeof populate>>
let trashed: Awaited<ReturnType<typeof store>>

beforeAll(async () => {
  world = await populate(source)
  trashed = await store(world.ada, large)
  await made(world.ada.delete(trashed.url))
  await made(source.admin.patch('/users/ada', { quota_bytes: 10 }))
})

describe('matisse backup', () => {
  const backUp = async (...flags) =>
    (await matisseAs(source, source.admin).ok(['backup', folder, '--json', ...flags])).json

  it('fetches the same bytes once, into a folder that is private', async () => {
    expect(await backUp()).toMatchObject({ items: 4, fetched_files: 4, lost: [] })
    const paths = ['.', ...readdirSync(folder, { recursive: true, encoding: 'utf8' })]
    expect(paths.filter((path) => statSync(join(folder, path)).mode & 0o077)).toEqual([])
  })

  it('adds no snapshot when it is killed', async () => {
    await store(source.admin, 'Later = 5 s')
    const front = await proxy(source, (line) => line.includes('/files/') && run.stop('SIGKILL'))
    const run = matisseAs(front, source.admin).start(['backup', folder])
    await run.exited
    expect([run.child.signalCode, snapshots().length]).toEqual(['SIGKILL', 1])
  })

  it('has damage refused before a facility is touched', async () => {
    writeFileSync(fileIn(folder, 'pixels'), 'pixelz')
    const run = await matisseAs(target, target.admin).run(['restore', folder])
    expect([run.code, run.stderr]).toEqual([1, expect.stringContaining(world.image.id)])
    expect((await made(target.admin.get('/admin/restore'))).state).toBe('none')
  })

  it('then fetches only what is new or damaged, and keeps as many snapshots as it is told', async () => {
    const { snapshot, fetched_bytes } = await backUp('--verify', '--keep', '1')
    expect([fetched_bytes, snapshots()]).toEqual(['Later = 5 s'.length + 'pixels'.length, [snapshot]])
  })

  it('does not let an empty facility replace what the folder holds', async () => {
    const run = await matisseAs(target, target.admin).run(['backup', folder, '--keep', '1'])
    expect([run.code, run.stderr]).toEqual([5, expect.stringContaining('has never had')])
  })
})

describe('matisse restore', () => {
  it('refuses a facility that is not empty', async () => {
    const run = await matisseAs(source, source.admin).run(['restore', folder])
    expect([run.code, run.stderr]).toEqual([5, expect.stringContaining('not empty')])
  })

  it('leaves an item pending, and everyone else out, while bytes are missing', async () => {
    const front = await proxy(target, (line) => line.startsWith('PATCH /uploads/'))
    expect((await matisseAs(front, target.admin).run(['restore', folder, '--retries', '0'])).code).toBe(6)
    expect((await made(target.admin.get(trashed.info_url))).state).toBe('pending')
    const refusals = [
      await target.admin.put(trashed.url, 'other bytes'),
      await target.admin.post('/admin/restore/finish'),
      await target.admin.post('/admin/restore/keys', { items: [] }),
      await target.admin.get('/admin/backup'),
      await target.basic('ada', world.ada.password).get('/users/me'),
    ]
    expect(refusals.map(({ json }) => json.code)).toEqual([
      'not_as_backed_up',
      'bytes_awaited',
      'bytes_awaited',
      'restore_unfinished',
      'incorrect_password',
    ])
  })

  it('goes on, and ends with a facility that compares equal', async () => {
    expect((await matisseAs(target, target.admin).ok(['restore', folder, '--json'])).json.items).toBe(5)
    expect((await made(target.admin.get('/data?q=later=5000ms'))).items).toHaveLength(1)
    const items = (await made(source.admin.get('/data'))).items.map(({ id }) => `/data/${id}`)
    const paths = [
      ...[
        '/users',
        '/users/gone',
        '/users/ada',
        '/users/ada/usage',
        '/users/ada/keys',
        '/users/ada/prefs/scope/2.1',
      ],
      ...['/groups', '/groups/class/members', '/services', '/services/sem/grants', '/services/sem/keys'],
      ...[
        '/vocabulary',
        '/fields',
        '/data',
        '/data?q=beam_voltage%3E10kV',
        '/data?q=grain',
        '/trash',
        '/changes',
      ],
      ...['', '/info', '/metadata', '/metadata/revisions', '/sharing', '/links'].flatMap((end) =>
        items.map((item) => item + end),
      ),
      `/data/${world.image.id}/metadata/revisions/1`,
      `/audit?limit=1000&action=item`,
    ]
    const view = (facility) =>
      Promise.all(
        paths.map(async (path) => {
          const { status, text, headers } = await facility.admin.get(path)
          // The feed's numbers leap in a restore, so only its entries are the same, and not where it goes on.
          const lasting = path === '/changes' ? JSON.stringify(JSON.parse(text).items) : text
          const body = status === 200 ? lasting.replaceAll(facility.url, '') : status
          return { path, body, etag: headers.get('etag'), type: headers.get('content-type') }
        }),
      )
    // A backup leaves reservations out, and this one counts in its owner's usage.
    await source.sql('update items set expires_at = 1 where id = ?', world.pending.id)
    await source.sweep()
    const original = await view(source)
    expect(await view(target)).toEqual(original)
    const absent = original.filter(({ body }) => body === 404).map(({ path }) => path)
    expect(absent.filter((path) => !path.includes('/metadata'))).toEqual(['/users/gone'])
    await expect.poll(() => orphans(target)).toEqual([])
  })

  it('has the same totals, daily use and linked identities', async () => {
    const figures = (facility) =>
      Promise.all(
        ['totals', 'daily_use', 'identities'].map((table) =>
          facility.sql(`select * from ${table} order by 1, 2`),
        ),
      )
    expect(await figures(target)).toEqual(await figures(source))
  })

  it('keeps passwords, keys and links working, but no session, ticket or reservation', async () => {
    const replies = [
      await target.basic('admin', source.adminPassword).get('/users'),
      await target.bearer(world.key.token).get(world.shared.url),
      await target.anonymous.get(world.link.url),
      await target.bearer(world.ada.token).get('/users/me'),
      await target.bearer(world.ticket.token).get('/data'),
      await target.admin.get(world.pending.info_url),
      await target.admin.put('/users/gone', {}),
    ]
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 401, 401, 404, 409])
    const listed = await made(target.bearer(world.key.token).get('/data?q=@owner=admin'))
    expect(listed.items.map(({ id }) => id)).toEqual([world.shared.id])
  })

  it("gives an instrument's retry the item that it had stored", async () => {
    const retried = await made(target.bearer(world.sem.token).post('/data?owner=ada', undefined, world.once))
    expect(retried).toMatchObject({ id: world.keyed.id, state: 'complete' })
  })

  it('adds the census up again', async () => {
    const [before, after] = await Promise.all(
      [source, target].map(({ admin }) => made(admin.get('/admin/census'))),
    )
    expect(before.kinds.trash.count).toBeGreaterThan(0)
    expect([after.kinds.items, after.kinds.trash, after.users]).toEqual([
      before.kinds.items,
      before.kinds.trash,
      before.users,
    ])
  })

  it('has the bytes of the trash, and tells of new changes even a pipeline that had read past the backup', async () => {
    await store(source.admin, 'never backed up')
    const { after } = await made(source.admin.get('/changes'))
    await made(target.admin.post(`/trash/${trashed.id}/restore`))
    expect(sha256((await target.admin.get(trashed.url)).bytes)).toBe(sha256(large))
    const feed = await made(target.admin.get(`/changes?after=${after}`))
    expect(feed).toMatchObject({ items: [{ id: trashed.id, cause: 'restore' }], next: null })
  })

  it('changes nothing when it is run once more', async () => {
    await made(target.admin.delete('/groups/class/members/ada'))
    expect((await matisseAs(target, target.admin).ok(['restore', folder])).stderr).toContain('already')
    expect((await made(target.admin.get('/groups/class/members'))).items).toEqual([])
    expect((await target.admin.post('/admin/restore/users', { items: [] })).json.code).toBe('no_restore')
  })
})
