import {
  admins,
  allBut,
  foreignServiceKey,
  ownerReading,
  ownerTickets,
  ownerWriting,
  serviceKey,
  siblingTicket,
  stranger,
  ticket,
} from '../callers.ts'
import type { Table } from '../row.ts'
import { made } from '../world.ts'

const readers = [...ownerReading, ticket, siblingTicket, ...admins]
const writers = [...ownerWriting, ticket, serviceKey, ...admins]
const hideFrom = allBut(readers, writers)

/** A row about the owner's item, which does not exist for those who can do nothing with it. */
const onItem = (allow, body?) => ({ allow, hideFrom, send: ({ item }) => ({ path: { id: item.id }, body }) })

async function pending({ instrument }) {
  return { path: { id: (await made(instrument.post('/data'))).id }, body: 'pixels' }
}

export const table: Table = {
  'GET /data': {
    allow: allBut("owner's write key", "owner's tickets key"),
    show: { text: ({ item }) => item.id, to: [readers, serviceKey] },
  },
  'POST /data': {
    allow: [ownerWriting, ownerTickets, serviceKey, foreignServiceKey, admins],
    send: { query: { owner: 'owner' } },
  },
  'POST /data for a user without access': {
    allow: [stranger, admins],
    send: { query: { owner: 'stranger' } },
  },
  'GET /data/{id}': onItem(readers),
  'PUT /data/{id}': { allow: writers, hideFrom, send: pending },
  'GET /data/{id}/info': onItem([readers, serviceKey]),
  'PATCH /data/{id}/info': onItem([ownerWriting, admins], { name: 'renamed.tif' }),
  'GET /data/{id}/metadata': onItem(readers),
  'PUT /data/{id}/metadata': onItem(writers, { detector: 'SE' }),
}
