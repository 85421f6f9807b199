import { call } from '../../../routes/classic/rpc.ts'
import { admins, anyone, managers, owner, ownerReading, serviceKey, ticket } from '../callers.ts'
import type { Table } from '../row.ts'

// Where the credential is in the body or the path, that of the headers must neither help nor hinder.

const ticketOf = (name: string) => (world) => ({
  path: { application: 'scope/2.1' },
  body: world.callers[name].token,
})

async function cacheLocation({ instrument }) {
  const url = await call(instrument, 'get_cache_location', instrument.token)
  return { path: { token: url.split('/').at(-1) }, body: 'pixels' }
}

export const table: Table = {
  'GET /list_services': { allow: [anyone] },
  'GET /list_services;{application}': { allow: [anyone], send: { path: { application: 'scope' } } },
  'GET /service;{service}': { allow: [anyone] },
  'POST /get_service_ticket': {
    allow: [owner, "owner's tickets key", managers, "manager's default key"],
    send: { body: 'sem' },
  },
  'POST /check_auth': {
    allow: [ownerReading, "owner's tickets key", ticket, serviceKey, managers, admins],
    send: { body: 'user_id=owner&service_id=sem' },
  },
  'POST /get_cache_location': { allow: [anyone], send: ticketOf(ticket) },
  'POST /users/{user}/prefs/{application}': { allow: [anyone], send: ticketOf(ticket) },
  "POST /users/{user}/prefs/{application} with another user's ticket": {
    allow: [],
    send: ticketOf("admin's ticket"),
  },
  'POST /RPC2': { allow: [anyone] },
  'PUT /cache/{token}': { allow: [anyone], send: cacheLocation },
}
