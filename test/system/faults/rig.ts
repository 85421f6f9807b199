import { expect } from 'vitest'
import { orphans } from '../../routes/items/fixtures.ts'
import { problemsOf } from '../../support/check.ts'
import type { Facility } from '../../support/facility.ts'
import { snapshots } from '../permissions/snapshot.ts'
import { buildWorld } from '../permissions/world.ts'

export type Rig = Awaited<ReturnType<typeof buildRig>>

// What a request that dies may leave behind. It all runs out by itself.
const SCAFFOLDING = ['claims', 'loose_objects']
// Times, ids, versions and secrets.
const ARBITRARY = /\b\d{13}\b|[\w+/=-]{16,}/g

/** A facility with the permission tests' world in it, which can be put back after every fault. */
export async function buildRig(facility: Facility) {
  const database = await snapshots(facility)
  const empty = { rows: await database.take(), objects: {}, admin: facility.admin }
  const world = await buildWorld(facility)
  const metadata = (await world.owner.get(`${world.item.url}/metadata`)).text
  // Noting a use is a write that only some requests make.
  await facility.sql('update credentials set last_used_at = expires_at')
  const [pixels, document] = await facility.objects()
  const start = { rows: await database.take(), objects: { [pixels]: 'pixels', [document]: metadata } }

  async function rewind({ rows, objects } = start) {
    await facility.settle()
    await database.restore(rows, 'delete from password_attempts', 'delete from sqlite_sequence')
    await facility.setObjects(objects)
  }

  /** Each table's rows, without what differs from one run to the next. */
  async function state(): Promise<Record<string, string[]>> {
    const tables = Object.entries(await database.take()).filter(([name]) => !SCAFFOLDING.includes(name))
    const masked = (rows) => rows?.replace(ARBITRARY, '*').slice(1, -1).split('),\n(').sort() ?? []
    const all = Object.fromEntries(tables.map(([name, rows]) => [name, masked(rows)]))
    return {
      ...all,
      // A second try with a password is a second sign-in, which takes a number.
      audit: all.audit.map((row) => row.replace(/^\d+/, '*')).sort(),
      // One whose expiry is 0 has ended, and only waits for the sweep.
      uploads: all.uploads.filter((row) => !row.endsWith(',0')),
    }
  }

  /** Lets the sweep take whatever it ever would of the loose objects, and then looks for damage and waste. */
  async function expectSound() {
    await facility.sql('update loose_objects set remove_after = 0')
    await facility.sweep()
    expect(await problemsOf(world.admin)).toEqual([])
    const held = JSON.stringify(await facility.sql('select object_key, tail from uploads'))
    expect((await orphans(facility)).filter((key) => !held.includes(key))).toEqual([])
  }

  /** No user but the admin, and nothing stored. */
  async function emptied() {
    const credentials = (await database.take()).credentials
    const sessions = credentials.split(',\n').filter((row) => /'session'.*'admin'/.test(row))
    await rewind({ ...empty, rows: { ...empty.rows, credentials: sessions.join(',') } })
  }

  return { facility, world, rewind, emptied, state, expectSound }
}
