import { adminInPerson, admins, anyone, owner, ownerReading } from '../callers.ts'
import type { Table } from '../row.ts'
import { made } from '../world.ts'

const newcomer = { user: 'newcomer' }
const body = { password: 'a brand new password' }

async function invitation({ admin }) {
  const { url } = await made(admin.post('/users/newcomer/invitations'))
  return { token: url.split('/').at(-1) }
}

const deleted =
  (url, path) =>
  async ({ admin }) => {
    await made(admin.delete(url))
    return { path }
  }

export const table: Table = {
  'GET /users': { allow: [admins] },
  'POST /users': { allow: [adminInPerson], send: { body: [{ id: 'ada' }] } },
  'GET /users/{user}': { allow: [ownerReading, admins] },
  'PUT /users/{user}': { allow: [owner, admins], send: { body: { name: 'Ada' } } },
  'PUT /users/{user} who is new': { allow: [admins], send: { path: { user: 'ada' }, body: {} } },
  'PUT /users/{user} as an admin': { allow: [adminInPerson], send: { body: { admin: true } } },
  'PATCH /users/{user}': { allow: [owner, admins], send: { body: { email: 'ada@example.org' } } },
  'PATCH /users/{user} with a quota': { allow: [admins], send: { body: { quota_bytes: 1 } } },
  'PATCH /users/{user} to disable': { allow: [admins], send: { body: { disabled: true } } },
  'PATCH /users/{user} to make an admin': { allow: [adminInPerson], send: { body: { admin: true } } },
  'PATCH /users/{user} with a password': { allow: [adminInPerson], send: { body } },
  'DELETE /users/{user}': { allow: [admins], send: { path: { user: 'stranger' } } },
  'POST /users/{user}/restore': { allow: [admins], send: deleted('/users/newcomer', newcomer) },
  'PUT /users/{user}/password': {
    allow: [owner, adminInPerson],
    send: ({ password }) => ({ body: { ...body, current_password: password } }),
  },
  'GET /users/{user}/groups': { allow: [ownerReading, admins] },

  'POST /users/{user}/invitations': { allow: [adminInPerson] },
  'GET /invitations/{token}': { allow: [anyone], send: async (world) => ({ path: await invitation(world) }) },
  'POST /invitations/{token}': {
    allow: [anyone],
    send: async (world) => ({ path: await invitation(world), body: { password: 'short' } }),
    status: 422,
  },

  'GET /groups': { allow: [admins] },
  'GET /groups/{group}': { allow: [admins] },
  'PUT /groups/{group}': { allow: [admins], send: { body: { title: 'Microscopy' } } },
  'DELETE /groups/{group}': { allow: [admins] },
  'POST /groups/{group}/restore': { allow: [admins], send: deleted('/groups/class', {}) },
  'GET /groups/{group}/members': { allow: [admins] },
  'GET /groups/{group}/members/{user}': { allow: [admins] },
  'PUT /groups/{group}/members/{user}': { allow: [admins], send: { path: { user: 'stranger' } } },
  'DELETE /groups/{group}/members/{user}': { allow: [admins] },
}
