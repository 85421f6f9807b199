import { admins, anyone, authenticated, foreignManager, managers } from '../callers.ts'
import type { Table } from '../row.ts'

const term = { path: { term: 'beam_voltage' } }

export const table: Table = {
  'GET /': { allow: [anyone] },
  'GET /openapi.json': { allow: [anyone] },
  'GET /docs': { allow: [anyone] },
  'GET /docs/{topic}': { allow: [anyone], send: { path: { topic: 'uploads' } } },
  'GET /health': { allow: [anyone] },
  'GET /audit': {
    allow: [admins, managers, foreignManager],
    show: { text: ({ spare }) => spare.ticket.id, to: [admins, managers] },
  },
  'GET /audit of one service': { allow: [admins, managers], send: { query: { service: 'sem' } } },
  'POST /admin/signing-keys': { allow: [admins] },
  'GET /vocabulary': { allow: [authenticated] },
  'GET /vocabulary/{term}': { allow: [authenticated], send: term },
  'PUT /vocabulary/{term}': { allow: [admins], send: { ...term, body: { keys: [{ key: 'HT' }] } } },
  'DELETE /vocabulary/{term}': { allow: [admins], send: term },
  'GET /admin/census': { allow: [admins] },
  'GET /admin/check': { allow: [admins] },
  'POST /admin/repair': { allow: [admins] },
  'POST /admin/reindex': { allow: [admins] },
  'POST /admin/sweep': { allow: [admins] },
}
