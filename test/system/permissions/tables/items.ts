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

export const readers = [...ownerReading, ticket, siblingTicket, ...admins]
const inspectors = [...ownerReading, ticket, ...admins]
const writers = [...ownerWriting, ticket, serviceKey, ...admins]
const metadataReaders = allBut("owner's write key", "owner's tickets key", serviceKey, foreignServiceKey)
const hideFrom = allBut(readers, writers)

/** A row about the owner's item, which does not exist for those who can do nothing with it. */
export const onItem = (allow, body?) => ({
  allow,
  hideFrom,
  send: ({ item }) => ({ path: { id: item.id }, body }),
})

async function pending({ instrument }) {
  return { path: { id: (await made(instrument.post('/data'))).id }, body: 'pixels' }
}

export const table: Table = {
  'GET /data': {
    allow: [allBut("owner's write key", "owner's tickets key"), 'anonymous'],
    show: { text: ({ item }) => item.id, to: [readers, serviceKey] },
  },
  'GET /data by metadata': {
    allow: metadataReaders,
    send: { query: { q: 'detector=BSE' } },
    show: { text: ({ item }) => item.id, to: [readers] },
  },
  'GET /data.csv': {
    allow: [allBut("owner's write key", "owner's tickets key"), 'anonymous'],
    show: { text: ({ item }) => item.id, to: [readers, serviceKey] },
  },
  'GET /facets': {
    allow: [allBut("owner's write key", "owner's tickets key"), 'anonymous'],
    send: { query: { keys: '@id' } },
    show: { text: ({ item }) => item.id, to: [readers, serviceKey] },
  },
  'GET /fields': { allow: [metadataReaders, 'anonymous'], show: { text: 'detector', to: [readers] } },
  'POST /data': {
    allow: [ownerWriting, ownerTickets, serviceKey, foreignServiceKey, admins],
    send: { query: { owner: 'owner' } },
  },
  'POST /data for a user without access': {
    allow: [stranger, admins],
    send: { query: { owner: 'stranger' } },
  },
  'GET /data/{id}': onItem(readers),
  // The item is no image.
  'GET /data/{id}/preview': { ...onItem(readers), status: 422 },
  'GET /data/{id}/thumbnail': { ...onItem(readers), status: 422 },
  'PUT /data/{id}': { allow: writers, hideFrom, send: pending },
  'DELETE /data/{id}': onItem([ownerWriting, admins]),
  'GET /data/{id}/info': onItem([readers, serviceKey]),
  'PATCH /data/{id}/info': onItem([ownerWriting, admins], { name: 'renamed.tif' }),
  'GET /data/{id}/metadata': onItem(readers),
  'PUT /data/{id}/metadata': onItem(writers, { detector: 'SE' }),
  'PATCH /data/{id}/metadata': onItem(writers, { detector: 'SE' }),
  'GET /data/{id}/metadata/fields': onItem(readers),
  'GET /data/{id}/metadata/revisions': onItem(inspectors),
  'GET /data/{id}/metadata/revisions/{revision}': {
    allow: inspectors,
    hideFrom,
    send: ({ item }) => ({ path: { id: item.id, revision: '1' } }),
  },
}
