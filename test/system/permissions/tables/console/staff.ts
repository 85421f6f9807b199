import { adminInPerson, anyone, managerInPerson, sessions } from '../../callers.ts'
import type { Table } from '../../row.ts'
import { made } from '../../world.ts'

const admin = [adminInPerson]
const staff = [adminInPerson, managerInPerson]
const owner = ["owner's session"]
const others = sessions.filter((name) => !owner.includes(name))

const form = (fields = {}, path = {}) => ({ path, body: new URLSearchParams(fields) })

/** A form with the version of what the API has at `url`. */
const edit =
  (url, fields = {}, path = {}) =>
  ({ admin }) =>
    admin
      .get(url)
      .then(({ headers }) => form({ ...fields, version: /\w+/.exec(headers.get('etag'))[0] }, path))

const deleted =
  (kind, id) =>
  async ({ admin }) => {
    await made(admin.delete(`/${kind}s/${id}`))
    return form({}, { [kind]: id })
  }

const spare = (kind) => (world) => form({}, { id: world.spare[kind].id })

const credentials = (kind): Table => ({
  [`GET /console/account/${kind}s`]: {
    allow: sessions,
    show: { text: ({ spare }) => spare[kind].id, to: owner },
  },
  [`POST /console/account/${kind}s/{id}/revoke`]: { allow: owner, hideFrom: others, send: spare(kind) },
  [`GET /console/users/{user}/${kind}s`]: { allow: admin },
  [`POST /console/users/{user}/${kind}s/{id}/revoke`]: { allow: admin, send: spare(kind) },
})

const address = { host: 'tem.example.org', port: '7000' }
const grantee = { grantee: 'user:owner' }
const manager = { grantee: 'user:manager' }
const name = { name: 'application:scope:2.1' }
const term = { term: 'beam_voltage' }
const ROSTER = 'id\nada'
const I = '/console/instruments/{service}'
const P = '/console/account/preferences/{name}'

export const table: Table = {
  'GET /console/instruments': { allow: anyone },
  'GET /console/instruments/_new': { allow: admin },
  'POST /console/instruments/_new': {
    allow: admin,
    send: form({ id: 'tem', application: 'tem', ...address }),
  },
  [`GET ${I}`]: { allow: anyone, show: { text: '/sem/settings', to: staff } },
  [`GET ${I}/audit`]: { allow: staff },
  [`GET ${I}/settings`]: { allow: staff },
  [`POST ${I}/settings`]: { allow: staff, send: edit('/services/sem', address) },
  [`POST ${I}/rules`]: { allow: admin, send: edit('/services/sem', { application: 'tem' }) },
  [`POST ${I}/delete`]: { allow: admin },
  [`POST ${I}/restore`]: { allow: admin, send: deleted('service', 'sibling') },
  [`GET ${I}/keys`]: { allow: staff },
  [`POST ${I}/keys`]: { allow: staff },
  [`POST ${I}/keys/{id}/revoke`]: { allow: staff, send: spare('serviceKey') },
  [`GET ${I}/access`]: { allow: staff },
  [`POST ${I}/access`]: { allow: staff, send: form({ kind: 'user', grantee: 'stranger' }) },
  [`POST ${I}/access for a new manager`]: {
    allow: admin,
    send: form({ kind: 'user', grantee: 'stranger', role: 'manager' }),
  },
  [`GET ${I}/access/{grantee}`]: { allow: staff, send: { path: grantee } },
  [`POST ${I}/access/{grantee}`]: {
    allow: staff,
    send: edit('/services/sem/grants/users/owner', {}, grantee),
  },
  [`POST ${I}/access/{grantee}/delete`]: { allow: staff, send: { path: grantee } },
  [`POST ${I}/access/{grantee}/delete of a manager`]: { allow: admin, send: { path: manager } },

  'GET /console/account': { allow: sessions },
  'POST /console/account': { allow: sessions, status: 412, send: form({ version: 'old' }) },
  'POST /console/account/password': { allow: sessions, status: 422 },
  'POST /console/account/keys': { allow: sessions, send: form({ scopes: 'read' }) },
  ...credentials('key'),
  ...credentials('session'),
  ...credentials('ticket'),
  'GET /console/account/preferences': { allow: sessions, show: { text: 'scope/2.1', to: owner } },
  [`GET ${P}`]: { allow: owner, hideFrom: others, send: { path: name } },
  [`POST ${P}`]: {
    allow: owner,
    hideFrom: others,
    send: edit('/users/owner/prefs/scope/2.1', { text: '{}' }, name),
  },
  [`GET ${P}/download`]: { allow: owner, hideFrom: others, send: { path: name } },
  [`POST ${P}/delete`]: { allow: owner, hideFrom: others, send: { path: name } },

  'GET /console/overview': { allow: admin },
  'GET /console/audit': { allow: admin },
  'GET /console/users': { allow: admin },
  'GET /console/users/_new': { allow: admin },
  'POST /console/users/_new': { allow: admin, send: form({ id: 'ada' }) },
  'GET /console/users/_import': { allow: admin },
  'POST /console/users/_import': { allow: admin, send: form({ pasted: ROSTER }) },
  'POST /console/users/_import/confirm': {
    allow: admin,
    send: form({ roster: Buffer.from(ROSTER).toString('base64url') }),
  },
  'GET /console/users/{user}': { allow: admin },
  'POST /console/users/{user}': { allow: admin, send: edit('/users/owner', { name: 'Ada' }) },
  'POST /console/users/{user}/invite': { allow: admin },
  'POST /console/users/{user}/cut-off': { allow: admin },
  'POST /console/users/{user}/delete': { allow: admin, send: { path: { user: 'newcomer' } } },
  'POST /console/users/{user}/restore': { allow: admin, send: deleted('user', 'newcomer') },

  'GET /console/groups': { allow: admin },
  'POST /console/groups': { allow: admin, send: form({ id: 'lab' }) },
  'GET /console/groups/{group}': { allow: admin },
  'POST /console/groups/{group}': { allow: admin, send: edit('/groups/class', { title: 'Class' }) },
  'POST /console/groups/{group}/delete': { allow: admin },
  'POST /console/groups/{group}/restore': { allow: admin, send: deleted('group', 'class') },
  'POST /console/groups/{group}/members': { allow: admin, send: form({ user: 'stranger' }) },
  'GET /console/groups/{group}/members/{user}': { allow: admin },
  'POST /console/groups/{group}/members/{user}': { allow: admin, send: edit('/groups/class/members/owner') },
  'POST /console/groups/{group}/members/{user}/delete': { allow: admin },

  'GET /console/vocabulary': { allow: admin },
  'POST /console/vocabulary': { allow: admin, send: form({ term: 'tilt', keys: 'StageT' }) },
  'GET /console/vocabulary/{term}': { allow: admin, send: { path: term } },
  'POST /console/vocabulary/{term}': {
    allow: admin,
    send: edit('/vocabulary/beam_voltage', { keys: 'HT' }, term),
  },
  'POST /console/vocabulary/{term}/delete': { allow: admin, send: { path: term } },
}
