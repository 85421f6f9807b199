import {
  admins,
  allBut,
  anyone,
  authenticated,
  owner,
  ownerReading,
  ownerWriting,
  serviceKey,
  siblingTicket,
  stranger,
  ticket,
} from '../callers.ts'
import type { Table } from '../row.ts'
import { made } from '../world.ts'
import { onItem, readers } from './items.ts'

const overseers = [ownerReading, admins]
const controllers = [ownerWriting, admins]
const sharers = [owner, admins]
const listers = allBut("owner's write key", "owner's tickets key")
export const PUBLIC = { public_from: '2020-01-01T00:00:00Z' }

export const after = (sharing, body?) => async (world) => {
  await made(world.owner.put(`${world.item.url}/sharing`, sharing))
  return { path: { id: world.item.id }, body }
}

const onLink = (allow) => ({
  ...onItem(allow),
  send: async ({ owner, item }) => ({
    path: { id: item.id, link: (await made(owner.post(`${item.url}/links`))).id },
  }),
})

async function trashed({ owner, item }) {
  await made(owner.delete(item.url))
  return { path: { id: item.id } }
}

const inTrash = (allow) => ({ allow, hideFrom: allBut(...overseers, ...controllers), send: trashed })

/** Of an item that the stranger may read. */
const whenShared = (allow, body?) => ({
  allow,
  hideFrom: allBut(readers, ownerWriting, serviceKey, stranger),
  send: after({ users: ['stranger'] }, body),
})

export const table: Table = {
  'GET /data/{id}/sharing': onItem(overseers),
  'PUT /data/{id}/sharing': onItem(sharers, { users: ['stranger'] }),
  'PATCH /data/{id}/sharing': onItem(sharers, PUBLIC),
  'GET /data/{id}/links': onItem(overseers),
  'POST /data/{id}/links': onItem(sharers),
  'DELETE /data/{id}/links': onItem(controllers),
  'GET /data/{id}/links/{link}': onLink(overseers),
  'DELETE /data/{id}/links/{link}': onLink(controllers),
  'GET /links/{token}': {
    allow: anyone,
    send: async ({ owner, item }) => ({
      path: { token: (await made(owner.post(`${item.url}/links`))).url.split('/').at(-1) },
    }),
  },

  'GET /data/{id} when shared': whenShared([readers, stranger]),
  'GET /data/{id}/metadata/revisions when shared': whenShared([ownerReading, ticket, admins]),
  'GET /data/{id}/sharing when shared': whenShared(overseers),
  'PUT /data/{id}/metadata when shared': whenShared([ownerWriting, ticket, serviceKey, admins], { a: 1 }),
  'GET /data/{id} when public': { allow: authenticated, send: after(PUBLIC) },
  'DELETE /data/{id} when public': { allow: controllers, send: after(PUBLIC) },
  'GET /data when shared': {
    allow: listers,
    send: after({ users: ['stranger'] }),
    show: { text: ({ item }) => item.id, to: [readers, serviceKey, stranger] },
  },

  'GET /changes': {
    allow: [listers, 'anonymous'],
    show: { text: ({ item }) => item.id, to: [ownerReading, ticket, siblingTicket, serviceKey, admins] },
  },
  'GET /trash': {
    allow: listers.filter((caller) => !/ticket|service's key/.test(caller)),
    send: trashed,
    show: { text: ({ item }) => item.id, to: overseers },
  },
  'GET /trash/{id}': inTrash(overseers),
  'DELETE /trash/{id}': inTrash(controllers),
  'POST /trash/{id}/restore': inTrash(controllers),
  'GET /users/{user}/usage': { allow: overseers },
}
