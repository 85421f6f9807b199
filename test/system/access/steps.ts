import * as fc from 'fast-check'
import { formOf } from '../../routes/items/fixtures.ts'
import { GROUPS, SERVICES, USERS, VISITOR } from './model.ts'
import { markOf } from './ways.ts'

// What can happen. A step sends its request with what the model expects, and changes the model if it succeeds.

const LIVES = [0, 2, 9]
const soonOrNever = fc.constantFrom(undefined, undefined, ...LIVES)
const place = fc.nat(1000)

/** Each step takes what it needs of these. */
const choices = fc.record({
  user: fc.constantFrom(...USERS),
  users: fc.subarray(USERS, { maxLength: 1 }),
  group: fc.constantFrom(...GROUPS),
  groups: fc.subarray(GROUPS),
  service: fc.constantFrom(...Object.keys(SERVICES)),
  scopes: fc.constantFrom('read', 'write', 'read write', 'read write tickets', 'read write admin'),
  life: soonOrNever,
  delay: soonOrNever,
  publication: fc.constantFrom(undefined, undefined, undefined, -1, 0, 2),
  hours: fc.constantFrom(1, 1, 3, 3, 10, 31 * 24),
  on: fc.boolean(),
  /** Whether the owner acts. Otherwise anybody tries. */
  rightful: fc.constantFrom(true, true, false),
  actor: place,
  viewer: place,
  target: place,
})

export const pick = (list, index) => list[index % list.length]

export const sessionOf = (model, user) =>
  model.callers.findLast((who) => who.kind === 'session' && who.user === user)
const actorFor = (model, { rightful, actor }, user) =>
  rightful ? sessionOf(model, user) : pick(model.callers, actor)

/** A step on an item, preferably one in this state, by whoever has these scopes for it. */
const onItem = (state, scopes, act) => async (world, choice) => {
  const { model } = world
  const suited = model.items.filter((item) => item.state === state)
  const item = pick(suited.length > 0 ? suited : model.items, choice.target)
  const who = actorFor(model, choice, item.owner)
  const send = world.as(who, item.state === state && model.keeps(who, item, ...scopes))
  await act({ ...choice, world, model, item, who, send })
}

export const STEPS = {
  async upload({ model, as }, choice) {
    const who = actorFor(model, { ...choice, rightful: choice.rightful && choice.on }, choice.user)
    const owner = who.user ?? choice.user
    if (owner === VISITOR) return
    const item = { number: model.items.length, owner, service: who.service, users: [], groups: [] }
    // The second value is ambiguous, so that a warning quotes its key.
    const metadata = JSON.stringify({
      [markOf('key', item)]: ['gold', '1,234 V'],
      tag: markOf('value', item),
      weight: item.number,
    })
    const form = formOf({ data: Buffer.from(markOf('bytes', item)), metadata })
    const path = `/data?name=${markOf('name', item)}${who.kind === 'service' ? `&owner=${owner}` : ''}`
    const record = await as(who, model.mayStore(who, owner))('POST', path, form)
    if (record) model.items.push({ ...item, id: record.id, state: 'stored' })
  },
  share: onItem('stored', ['read', 'write'], async ({ world, item, send, users, groups, publication }) => {
    const { time, last } = world.end(publication)
    if (await send('PUT', `/data/${item.id}/sharing`, { users, groups, public_from: time }))
      Object.assign(item, { users, groups, publicFrom: time ? last + 1 : undefined })
  }),
  link: onItem('stored', ['read', 'write'], async ({ world, model, item, who, send, life }) => {
    const { time, last } = world.end(life)
    const link = await send('POST', `/data/${item.id}/links`, { expires_at: time })
    if (link) model.links.push({ url: link.url, item, maker: who, until: last })
  }),
  unlink: onItem('stored', ['write'], async ({ model, item, send }) => {
    if (await send('DELETE', `/data/${item.id}/links`))
      for (const link of model.links) link.ended ||= link.item === item
  }),
  trash: onItem('stored', ['write'], async ({ model, item, send }) => {
    if (await send('DELETE', `/data/${item.id}`))
      Object.assign(item, { state: 'trashed', trashedAt: model.now })
  }),
  restore: onItem('trashed', ['write'], async ({ item, send }) => {
    if (await send('POST', `/trash/${item.id}/restore`)) item.state = 'stored'
  }),
  purge: onItem('trashed', ['write'], async ({ item, send }) => {
    if (await send('DELETE', `/trash/${item.id}`)) item.state = 'gone'
  }),
  /** Writes that change nothing, preferably by a caller who may not read the item. */
  async touch(world, { target, actor, rightful }) {
    const { model } = world
    const item = pick(model.items, target)
    const blind = model.callers.filter((who) => model.mayWrite(who, item) && !model.reads(who, item))
    const who = pick(rightful && blind.length > 0 ? blind : model.callers, actor)
    await world.as(who, model.mayWrite(who, item))('PATCH', `/data/${item.id}/metadata`, {})
    const controls = item.state === 'stored' && model.keeps(who, item, 'write')
    await world.as(who, controls)('PATCH', `/data/${item.id}/info`, {})
  },
  async replaceUser({ model, staff, admit }) {
    await staff('DELETE', `/users/${VISITOR}`)
    await staff('POST', `/users/${VISITOR}/restore`)
    model.forget('users', VISITOR)
    await admit(VISITOR)
  },
  /** It gets a member at once, who would meet whatever is still shared with it. */
  async replaceGroup(world, { group, user }) {
    await world.staff('DELETE', `/groups/${group}`)
    await world.staff('POST', `/groups/${group}/restore`)
    world.model.forget('groups', group)
    world.model.settle()
    await STEPS.join(world, { group, user })
  },
  async join({ model, staff, end }, { group, user, life }) {
    const { time, last } = end(life)
    await staff('PUT', `/groups/${group}/members/${user}`, { not_after: time })
    model.members.set(`${group} ${user}`, { until: last })
  },
  async leave({ model, staff }, { target }) {
    const name = pick(
      [...model.members].filter(([, period]) => model.holds(period)),
      target,
    )?.[0]
    if (model.members.delete(name)) await staff('DELETE', `/groups/${name.replace(' ', '/members/')}`)
  },
  async grant({ model, staff, end }, { service, user, group, on, delay, life }) {
    const grantee = on ? `users/${user}` : `groups/${group}`
    const [start, stop] = [end(delay), end(life === undefined ? life : life + (delay ?? -1) + 1)]
    await staff('PUT', `/services/${service}/grants/${grantee}`, {
      not_before: start.time,
      not_after: stop.time,
    })
    model.grants.set(`${service} ${grantee}`, { from: start.time ? start.last + 1 : 0, until: stop.last })
  },
  async withdraw({ model, staff }, { target }) {
    const name = pick(
      [...model.grants].filter(([, period]) => model.holds(period)),
      target,
    )?.[0]
    if (model.grants.delete(name)) await staff('DELETE', `/services/${name.replace(' ', '/grants/')}`)
  },
  async ticket({ model, as }, { service, life = 11, ...choice }) {
    const who = actorFor(model, choice, choice.user)
    const send = as(who, model.mayGetTicket(who, service))
    const made = await send('POST', `/services/${service}/tickets`, { ttl: (life + 0.5) * 3600 })
    if (!made) return
    let until = model.now
    while (until < model.now + life && model.mayUse(who.user, service, until + 1)) until++
    model.callers.push({ kind: 'ticket', user: who.user, service, until, token: made.ticket })
  },
  async key({ model, as, end }, { user, life, ...choice }) {
    const who = actorFor(model, choice, user)
    const [scopes, { time, last }] = [choice.scopes.split(' '), end(life)]
    const send = as(who, who.kind === 'session' && model.keeps(who, { owner: user }))
    const made = await send('POST', `/users/${user}/keys`, { scopes, expires_at: time })
    if (made) model.callers.push({ kind: 'key', user, scopes, until: last, token: made.token })
  },
  async revoke({ model, staff, signIn }, { target }) {
    const who = pick(
      model.callers.filter(({ token }) => token),
      target,
    )
    await staff('POST', '/oauth/revoke', new URLSearchParams({ token: who.token }))
    who.ended = true
    if (who === sessionOf(model, who.user) && !model.disabled.has(who.user)) await signIn(who.user)
  },
  /** Disables a user, or enables the one who is disabled. */
  async disable({ model, staff, signIn }, choice) {
    const [user = choice.user] = model.disabled
    const disabled = !model.disabled.delete(user)
    await staff('PATCH', `/users/${user}`, { disabled })
    if (disabled) model.disabled.add(user)
    else await signIn(user)
  },
  /** Makes an admin, or demotes the one there is. */
  async promote({ model, staff }, choice) {
    const [user = choice.user] = model.admins
    const admin = !model.admins.delete(user)
    await staff('PATCH', `/users/${user}`, { admin })
    if (admin) model.admins.add(user)
  },
  async wait({ model, facility }, { hours }) {
    await facility.advanceClock(hours * 3_600_000)
    // Hour by hour, so that a gap between two grants ends a ticket.
    for (let hour = 0; hour < hours; hour++) {
      model.now++
      model.settle()
    }
  },
  sweep: ({ staff }) => staff('POST', '/admin/sweep'),
}

const WEIGHTS = {
  share: 5,
  touch: 3,
  upload: 2,
  trash: 2,
  restore: 3,
  wait: 3,
  ticket: 3,
  key: 2,
  link: 2,
  join: 2,
}
const names = Object.keys(STEPS).flatMap((name) => Array(WEIGHTS[name] ?? 1).fill(name))

export const histories = ([least, most]) =>
  fc.array(fc.tuple(fc.constantFrom(...names), choices), { minLength: least, maxLength: most, size: 'max' })
