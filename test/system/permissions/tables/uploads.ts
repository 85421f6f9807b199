import { CHUNK, idOf, metadata, start, TUS } from '../../../routes/items/tus/fixtures.ts'
import {
  admins,
  allBut,
  foreignServiceKey,
  ownerTickets,
  ownerWriting,
  serviceKey,
  siblingTicket,
  ticket,
} from '../callers.ts'
import type { Table } from '../row.ts'
import { made } from '../world.ts'

const creation = { ...TUS, 'upload-length': '9' }

/** A row about an upload that `creator` began, which does not exist for those who may not go on with it. */
const onUpload = (creator, allow, headers = {}, body?) => ({
  allow,
  hideFrom: allBut(...allow),
  async send({ callers }) {
    const { url } = await start(callers[creator], 9, { owner: 'owner' })
    return { path: { upload: idOf(url) }, headers: { ...TUS, ...headers }, body }
  },
})

export const table: Table = {
  'POST /uploads': {
    allow: [ownerWriting, ownerTickets, serviceKey, foreignServiceKey, admins],
    send: { query: { owner: 'owner' }, headers: creation },
  },
  'POST /uploads for a reserved item': {
    allow: [ownerWriting, ticket, serviceKey, admins],
    hideFrom: allBut(
      ownerWriting,
      ticket,
      serviceKey,
      admins,
      siblingTicket,
      "owner's read key",
      "owner's tickets key",
    ),
    async send({ instrument }) {
      return { headers: { ...creation, ...metadata({ item: (await made(instrument.post('/data'))).id }) } }
    },
  },
  'GET /uploads/{upload}': onUpload(ticket, [ownerWriting, ticket]),
  'GET /uploads/{upload} begun with a session': onUpload("owner's session", [ownerWriting]),
  "GET /uploads/{upload} begun with a service's key": onUpload(serviceKey, [serviceKey]),
  'PATCH /uploads/{upload}': onUpload(
    ticket,
    [ownerWriting, ticket],
    { ...CHUNK, 'upload-offset': '0' },
    'pix',
  ),
  'DELETE /uploads/{upload}': onUpload(ticket, [ownerWriting, ticket]),
}
