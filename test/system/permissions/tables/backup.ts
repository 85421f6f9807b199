import { adminInPerson } from '../callers.ts'
import type { Table } from '../row.ts'

const allow = [adminInPerson]
const beginning = {
  format: 1,
  backup: '0'.repeat(64),
  last_item_seq: 0,
  last_change_seq: 0,
  last_audit_seq: 0,
}

// This facility is not empty, so whoever may restore is told that.
export const table: Table = {
  'GET /admin/backup': { allow },
  'GET /admin/backup/{part}': { allow, send: { path: { part: 'passwords' } } },
  'GET /admin/backup/files/{id}': { allow, send: ({ item }) => ({ path: { id: item.id } }) },
  'GET /admin/restore': { allow },
  'POST /admin/restore': { allow, status: 409, send: { body: beginning } },
  'POST /admin/restore/{part}': {
    allow,
    status: 409,
    send: { path: { part: 'users' }, body: { items: [] } },
  },
  'POST /admin/restore/finish': { allow, status: 409 },
}
