import {
  adminInPerson,
  admins,
  anyone,
  managerInPerson,
  managers,
  ownerReading,
  serviceKey,
  ticket,
} from '../callers.ts'
import type { Table } from '../row.ts'
import { made } from '../world.ts'

const staff = [managers, admins]
const sem = { application: 'scope/2.1', host: 'scope.example.org', port: 7000 }
const spareKey = ({ spare }) => ({ path: { id: spare.serviceKey.id } })
const promotion = { body: { role: 'manager' } }
const ofManager = { path: { user: 'manager' } }

async function deleted({ admin }) {
  await made(admin.put('/services/retired', sem))
  await made(admin.delete('/services/retired'))
  return { path: { service: 'retired' } }
}

async function readingAll({ admin }) {
  await made(admin.patch('/services/sem', { data_access: 'all' }))
  return { body: { port: 7001 } }
}

export const table: Table = {
  'GET /services': { allow: [anyone] },
  'GET /services/{service}': { allow: [anyone] },
  'PUT /services/{service}': { allow: staff, send: { body: { ...sem, title: 'SEM' } } },
  'PUT /services/{service} that is new': { allow: [admins], send: { path: { service: 'tem' }, body: sem } },
  'PUT /services/{service} as open': { allow: [admins], send: { body: { ...sem, open: true } } },
  'PATCH /services/{service}': { allow: staff, send: { body: { description: 'Room 12', port: 7001 } } },
  'PATCH /services/{service} to another application': {
    allow: [admins],
    send: { body: { application: 'x' } },
  },
  'PATCH /services/{service} to longer tickets': {
    allow: [admins],
    send: { body: { max_ticket_ttl: 86_400 } },
  },
  'PATCH /services/{service} to read all data': { allow: [admins], send: { body: { data_access: 'all' } } },
  'PATCH /services/{service} to move one that reads all data': { allow: [admins], send: readingAll },
  'DELETE /services/{service}': { allow: [admins] },
  'POST /services/{service}/restore': { allow: [admins], send: deleted },
  'POST /services/{service}/heartbeat': { allow: [serviceKey] },

  'GET /services/{service}/keys': { allow: staff },
  'POST /services/{service}/keys': { allow: [managerInPerson, adminInPerson] },
  'DELETE /services/{service}/keys': { allow: staff },
  'GET /services/{service}/keys/{id}': { allow: staff, send: spareKey },
  'DELETE /services/{service}/keys/{id}': { allow: staff, send: spareKey },

  'GET /services/{service}/access/{user}': {
    allow: [ownerReading, "owner's tickets key", ticket, serviceKey, ...staff],
  },
  'GET /services/{service}/grants': { allow: staff },
  'GET /services/{service}/grants/users/{user}': { allow: staff },
  'PUT /services/{service}/grants/users/{user}': { allow: staff, send: { path: { user: 'stranger' } } },
  'PUT /services/{service}/grants/users/{user} to make a manager': { allow: [admins], send: promotion },
  'PUT /services/{service}/grants/users/{user} to demote a manager': { allow: [admins], send: ofManager },
  'DELETE /services/{service}/grants/users/{user}': { allow: staff },
  'DELETE /services/{service}/grants/users/{user} of a manager': { allow: [admins], send: ofManager },
  'GET /services/{service}/grants/groups/{group}': { allow: staff },
  'PUT /services/{service}/grants/groups/{group}': { allow: staff },
  'PUT /services/{service}/grants/groups/{group} to make managers': { allow: [admins], send: promotion },
  'DELETE /services/{service}/grants/groups/{group}': { allow: staff },
}
