import { formOf } from '../../../../routes/items/fixtures.ts'
import { adminInPerson, anyone, sessions } from '../../callers.ts'
import type { Table } from '../../row.ts'
import { made } from '../../world.ts'
import { after, PUBLIC } from '../sharing.ts'

const keepers = ["owner's session", adminInPerson]
const fields = (values = {}) => new URLSearchParams(values)

const onItem = (body?) => ({
  allow: keepers,
  hideFrom: sessions,
  send: ({ item }) => ({ path: { id: item.id }, body }),
})

const inTrash = {
  ...onItem(),
  async send({ owner, item }) {
    await made(owner.delete(item.url))
    return { path: { id: item.id } }
  },
}

const listing = (text) => ({ allow: anyone, show: { text, to: keepers } })

export const table: Table = {
  'GET /console/items': listing('grain.tif'),
  'GET /console/items/table': listing('grain.tif'),
  'GET /console/items/fields': listing('detector'),
  'GET /console/items/export': listing('1 item'),

  'GET /console/items/{id}': onItem(),
  'GET /console/items/{id} when public': {
    allow: anyone,
    send: after({ ...PUBLIC, users: ['newcomer'] }),
    show: { text: 'newcomer', to: keepers },
  },
  'POST /console/items/{id}/name': onItem(fields({ name: 'other.tif' })),
  'POST /console/items/{id}/metadata': onItem(formOf({ document: Buffer.from('a=1') })),
  'POST /console/items/{id}/sharing': onItem(fields({ visibility: 'private', version: 'stale' })),
  'POST /console/items/{id}/links': onItem(),
  'POST /console/items/{id}/links/{link}/revoke': {
    ...onItem(),
    send: async ({ owner, item }) => ({
      path: { id: item.id, link: (await made(owner.post(`${item.url}/links`))).id },
    }),
  },
  'POST /console/items/{id}/delete': onItem(),
  'POST /console/items/{id}/delete when public': { allow: keepers, send: after(PUBLIC) },

  'GET /console/trash': { allow: sessions, send: inTrash.send, show: { text: 'grain.tif', to: keepers } },
  'POST /console/trash/{id}/restore': inTrash,
  'POST /console/trash/{id}/purge': inTrash,

  'GET /console/upload': { allow: sessions },
  'POST /console/upload': { allow: sessions, send: { body: formOf({ data: Buffer.from('pixels') }) } },
  'POST /console/upload/pairs': { allow: sessions, send: { body: [] } },
}
