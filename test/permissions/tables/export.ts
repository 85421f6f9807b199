import {
  admins,
  allBut,
  foreignServiceKey,
  ownerReading,
  serviceKey,
  siblingTicket,
  ticket,
} from '../callers.ts'
import type { Table } from '../row.ts'

export const table: Table = {
  'GET /export': {
    allow: allBut("owner's write key", "owner's tickets key", serviceKey, foreignServiceKey),
    show: { text: ({ item }) => item.id, to: [ownerReading, ticket, siblingTicket, admins] },
  },
}
