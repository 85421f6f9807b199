import { admins, anyone, foreignManager, managers } from '../callers.ts'
import type { Table } from '../row.ts'

export const table: Table = {
  'GET /': { allow: [anyone] },
  'GET /health': { allow: [anyone] },
  'GET /audit': {
    allow: [admins, managers, foreignManager],
    show: { text: ({ spare }) => spare.ticket.id, to: [admins, managers] },
  },
  'GET /audit of one service': { allow: [admins, managers], send: { query: { service: 'sem' } } },
  'POST /admin/signing-keys': { allow: [admins] },
  'POST /admin/sweep': { allow: [admins] },
}
