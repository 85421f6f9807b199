// Who can see what, as the manual says it. This shares no code with the Worker. Time is in whole hours, and a
// period `until` an hour includes it.

export const USERS = ['ada', 'bob', 'cy']
/** Stores nothing, and so can always be deleted. */
export const VISITOR = 'cy'
export const GROUPS = ['class', 'lab']
export const SERVICES = { sem: 'own', xrd: 'all' }
const TRASH_HOURS = 30 * 24

const isPerson = ({ kind }) => kind === 'session'
const has = (who, scope) => isPerson(who) || (who.kind === 'key' && who.scopes.includes(scope))

export class Model {
  now = 0
  readonly admins = new Set<string>()
  readonly disabled = new Set<string>()
  /** Periods, by `group user`. */
  readonly members = new Map()
  /** Periods, by `service users/ID` or `service groups/ID`. */
  readonly grants = new Map()
  readonly callers = []
  readonly items = []
  readonly links = []

  holds(period, hour = this.now) {
    return period !== undefined && (period.from ?? 0) <= hour && hour <= (period.until ?? Infinity)
  }

  groupsOf(user, hour = this.now) {
    return GROUPS.filter((group) => this.holds(this.members.get(`${group} ${user}`), hour))
  }

  mayUse(user, service, hour = this.now) {
    const names = [`users/${user}`, ...this.groupsOf(user, hour).map((group) => `groups/${group}`)]
    const granted = names.some((name) => this.holds(this.grants.get(`${service} ${name}`), hour))
    return granted && !this.disabled.has(user)
  }

  works(who) {
    return !who.ended && this.holds(who) && !this.disabled.has(who.user)
  }

  /** Ends for good what has lost its ground. */
  settle() {
    for (const who of this.callers) {
      if (who.kind === 'ticket' && !this.mayUse(who.user, who.service)) who.ended = true
      if (isPerson(who) && this.disabled.has(who.user)) who.ended = true
    }
    for (const item of this.items) {
      if (item.state === 'trashed' && this.now >= item.trashedAt + TRASH_HOURS) item.state = 'gone'
    }
  }

  /** Whether the caller is the owner or an admin, with these scopes. */
  keeps(who, item, ...scopes) {
    const isKeeper = who.user === item.owner || (this.admins.has(who.user) && has(who, 'admin'))
    return this.works(who) && isKeeper && scopes.every((scope) => has(who, scope))
  }

  isPublic(item) {
    return item.state === 'stored' && item.publicFrom !== undefined && item.publicFrom <= this.now
  }

  reads(who, item) {
    if (item.state !== 'stored' || !this.works(who)) return false
    if (this.isPublic(item) || this.keeps(who, item, 'read')) return true
    const isOwner = who.user === item.owner
    if (who.kind === 'ticket' && SERVICES[who.service] === 'own')
      return isOwner && who.service === item.service
    const inGroup = this.groupsOf(who.user).some((group) => item.groups.includes(group))
    return (
      (who.kind === 'ticket' || has(who, 'read')) && (isOwner || inGroup || item.users.includes(who.user))
    )
  }

  seesRecord(who, item) {
    return this.reads(who, item) || (who.kind === 'service' && this.lists(who, item))
  }

  lists(who, item) {
    if (who.kind === 'service')
      return this.works(who) && item.state === 'stored' && item.service === who.service
    return this.reads(who, item) && (who.kind !== 'key' || has(who, 'read'))
  }

  listsContent(who, item) {
    return who.kind !== 'service' && this.lists(who, item)
  }

  mayStore(who, owner) {
    if (!this.works(who)) return false
    return who.kind === 'service'
      ? this.mayUse(owner, who.service)
      : who.kind === 'ticket' || has(who, 'write')
  }

  mayWrite(who, item) {
    if (item.state !== 'stored' || !this.works(who)) return false
    if (who.kind === 'service') return who.service === item.service
    if (who.kind === 'ticket') return who.user === item.owner && who.service === item.service
    return this.keeps(who, item, 'write')
  }

  /** What is left of a user or a group that is deleted and restored: nothing but the id. */
  forget(kind, id) {
    for (const name of this.grants.keys()) if (name.endsWith(` ${kind}/${id}`)) this.grants.delete(name)
    for (const name of this.members.keys())
      if (name.split(' ')[kind === 'groups' ? 0 : 1] === id) this.members.delete(name)
    for (const item of this.items) item[kind] = item[kind].filter((reader) => reader !== id)
    if (kind === 'groups') return
    this.admins.delete(id)
    for (const who of this.callers) who.ended ||= who.user === id
    for (const link of this.links) link.ended ||= link.maker.user === id
  }

  mayGetTicket(who, service) {
    return this.works(who) && has(who, 'tickets') && this.mayUse(who.user, service)
  }

  opens({ maker, item, ...link }) {
    const rightful = maker.user === item.owner || this.admins.has(maker.user)
    const madeByWorkingKey = maker.kind !== 'key' || this.works(maker)
    const isLive = this.works({ ...link, user: maker.user })
    return item.state === 'stored' && rightful && madeByWorkingKey && isLive
  }
}
