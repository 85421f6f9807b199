import { admins, ownerReading, ownerWriting, siblingTicket, ticket } from '../callers.ts'
import type { Table } from '../row.ts'

const path = { application: 'scope/2.1' }
const body = { theme: 'light' }
const readers = [ownerReading, admins]
const writers = [ownerWriting, admins]
const tickets = [ticket, siblingTicket]

export const table: Table = {
  'GET /users/{user}/prefs': { allow: readers },
  'GET /users/{user}/prefs/{application}': { allow: [...readers, tickets], send: { path } },
  'PUT /users/{user}/prefs/{application}': { allow: [...writers, tickets], send: { path, body } },
  'PATCH /users/{user}/prefs/{application}': { allow: [...writers, tickets], send: { path, body } },
  'DELETE /users/{user}/prefs/{application}': { allow: writers, send: { path } },

  'GET /users/{user}/service-prefs': { allow: readers },
  'GET /users/{user}/service-prefs/{service}': { allow: [...readers, ticket] },
  'PUT /users/{user}/service-prefs/{service}': { allow: [...writers, ticket], send: { body } },
  'PATCH /users/{user}/service-prefs/{service}': { allow: [...writers, ticket], send: { body } },
  'DELETE /users/{user}/service-prefs/{service}': { allow: writers },
}
