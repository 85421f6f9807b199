import {
  adminInPerson,
  admins,
  anyone,
  foreignServiceKey,
  managers,
  owner,
  ownerReading,
  serviceKey,
  sessions,
} from '../callers.ts'
import type { Table } from '../row.ts'

const spare = (kind) => (world) => ({ path: { id: world.spare[kind].id } })
const ticketForm = (world) => ({ body: new URLSearchParams({ token: world.spare.ticket.ticket }) })

export const table: Table = {
  'POST /sessions': { allow: ["owner's password"] },
  'GET /sessions/current': { allow: [sessions] },
  'DELETE /sessions/current': { allow: [sessions] },

  'GET /users/{user}/sessions': { allow: [ownerReading, admins] },
  'DELETE /users/{user}/sessions': { allow: [owner, admins] },
  'GET /users/{user}/sessions/{id}': { allow: [ownerReading, admins], send: spare('session') },
  'DELETE /users/{user}/sessions/{id}': { allow: [owner, admins], send: spare('session') },

  'GET /users/{user}/keys': { allow: [ownerReading, admins] },
  'POST /users/{user}/keys': { allow: [owner, adminInPerson] },
  'DELETE /users/{user}/keys': { allow: [owner, admins] },
  'GET /users/{user}/keys/{id}': { allow: [ownerReading, admins], send: spare('key') },
  'DELETE /users/{user}/keys/{id}': { allow: [owner, admins], send: spare('key') },

  'GET /users/{user}/tickets': { allow: [ownerReading, admins] },
  'DELETE /users/{user}/tickets': { allow: [owner, admins] },
  'GET /users/{user}/tickets/{id}': { allow: [ownerReading, admins], send: spare('ticket') },
  'DELETE /users/{user}/tickets/{id}': { allow: [owner, admins], send: spare('ticket') },

  // The admin has no grant.
  'POST /services/{service}/tickets': {
    allow: [owner, "owner's tickets key", managers, "manager's default key"],
  },
  'GET /services/{service}/revocations': { allow: [serviceKey] },
  'GET /.well-known/jwks.json': { allow: [anyone] },
  'POST /oauth/revoke': { allow: [anyone], send: ticketForm },
  'POST /oauth/introspect': {
    allow: [serviceKey, foreignServiceKey, admins],
    send: ticketForm,
    show: { text: '"active":true', to: [serviceKey, admins] },
  },
}
