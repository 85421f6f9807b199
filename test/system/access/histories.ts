import * as fc from 'fast-check'
import { expect } from 'vitest'
import { HOUR } from '../../../src/time.ts'
import type { Facility } from '../../support/facility.ts'
import { snapshots } from '../permissions/snapshot.ts'
import { cheapHash, made } from '../permissions/world.ts'
import { GROUPS, Model, SERVICES, USERS, VISITOR } from './model.ts'
import { histories, pick, STEPS, sessionOf } from './steps.ts'
import { follow, inspect, look, viewOf } from './ways.ts'

const PASSWORD = 'one password for all'
const YEAR_SECONDS = String(365 * 24 * 3600)

/** For the facility, whose sessions must outlast the months that a history skips. */
export const vars = { SESSION_IDLE_SECONDS: YEAR_SECONDS, SESSION_MAX_SECONDS: YEAR_SECONDS }

/** Gives a property for fast-check, and how often each kind of outcome has come up in it. */
export async function agreement(facility: Facility, steps: [least: number, most: number]) {
  for (const user of USERS) await made(facility.admin.put(`/users/${user}`, {}))
  await facility.sql('update users set password_hash = ?', cheapHash(PASSWORD))
  for (const group of GROUPS) await made(facility.admin.put(`/groups/${group}`, {}))
  const instruments = []
  for (const [service, data_access] of Object.entries(SERVICES)) {
    const { token } = await facility.service(service, { data_access })
    instruments.push({ kind: 'service', service, token })
  }
  const database = await snapshots(facility)
  const empty = await database.take()
  const counts: Record<string, number> = {}
  const count = (outcome, times = 1) => {
    counts[outcome] = (counts[outcome] ?? 0) + times
  }

  const property = fc.property(histories(steps), async (history) => {
    const world = newWorld(facility, count)
    world.model.callers.push({ kind: 'anonymous' }, ...structuredClone(instruments))
    try {
      await begin(world)
      for (const [name, choice] of history) await take(world, name, choice)
    } finally {
      await facility.advanceClock(-world.model.now * HOUR)
      await database.restore(empty)
    }
  })
  return { property, counts }
}

function newWorld(facility: Facility, count) {
  const model = new Model()
  const start = Date.now()
  const as = (who, allowed) => async (method, path, body?) => {
    const client = who.token ? facility.bearer(who.token) : facility.anonymous
    const { status, text } = await client.request(method, path, { body })
    const expected = allowed ? [200, 201, 204] : [401, 403, 404]
    expect(expected, `${method} ${path} by ${who.user}'s ${who.kind}: ${text}`).toContain(status)
    count(allowed ? 'writes allowed' : 'writes refused')
    if (who.kind) inspect({ model, count }, who, `${method} ${path}`, text)
    return allowed && JSON.parse(text || '{}')
  }
  const world = {
    facility,
    model,
    count,
    as,
    staff: as(facility.admin, true),
    /** Half an hour after a whole one, so that the time which the test itself takes decides nothing. */
    end(hours?: number) {
      if (hours === undefined) return { time: null, last: undefined }
      const last = model.now + hours
      return { time: new Date(start + (last + 0.5) * HOUR).toISOString(), last }
    },
    async signIn(user) {
      const { token } = await made(facility.basic(user, PASSWORD).post('/sessions'))
      model.callers.push({ kind: 'session', user, token })
    },
    /** For a user who has lost their password. */
    async admit(user) {
      await facility.sql('update users set password_hash = ? where id = ?', cheapHash(PASSWORD), user)
      if (!model.disabled.has(user)) await world.signIn(user)
    },
  }
  return world
}

/** Enough that the first steps have something to act on. */
async function begin(world) {
  for (const user of USERS) await world.signIn(user)
  await STEPS.join(world, { group: 'class', user: 'bob', life: 2 })
  for (const service of Object.keys(SERVICES)) {
    await STEPS.grant(world, { service, group: 'class' })
    await STEPS.grant(world, { service, user: 'ada', on: true })
    await STEPS.ticket(world, { service, user: 'ada', rightful: true })
  }
  await STEPS.upload(world, { user: 'ada', rightful: true, on: true })
  await STEPS.upload(world, { user: 'bob', actor: 1 })
  await STEPS.key(world, { user: 'ada', scopes: 'write', rightful: true })
  await STEPS.share(world, { target: 0, users: [VISITOR], groups: ['lab'], rightful: true })
}

/** Then looks as one caller whose view the step has changed, or else as a random one, and follows the newest links. */
async function take(world, name, choice) {
  const { model } = world
  const pairs = () => model.callers.flatMap((who) => model.items.map((item) => ({ who, item })))
  const nameOf = ({ who, item }) => `${who.token} ${item.id}`
  const before = new Map(pairs().map((pair) => [nameOf(pair), viewOf(model, pair.who, pair.item)]))
  await STEPS[name](world, choice)
  model.settle()
  world.count('steps')

  const changed = pairs().filter((pair) => before.get(nameOf(pair)) !== viewOf(model, pair.who, pair.item))
  const { who, item } = pick(changed.length > 0 ? changed : pairs(), choice.viewer)
  await look(world, who, item)
  // What a deleted user or group has lost is not in the model's view of them, before or after.
  const restored = { replaceUser: VISITOR, replaceGroup: choice.user }[name]
  if (restored) await look(world, sessionOf(model, restored), item)
  for (const link of model.links.slice(-3)) await follow(world, link)
}
