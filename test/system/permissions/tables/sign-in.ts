import { DEVICE_GRANT } from '../../../../src/routes/oauth/device.ts'
import {
  adminInPerson,
  admins,
  anyone,
  foreignServiceKey,
  owner,
  ownerReading,
  serviceKey,
  sessions,
} from '../callers.ts'
import type { Table } from '../row.ts'
import { made } from '../world.ts'

const waitingCode = async ({ callers }) => {
  const { user_code } = await made(
    callers.anonymous.post('/oauth/device_authorization', 'client_id=matisse-cli'),
  )
  return { body: new URLSearchParams({ user_code }) }
}

const identity = { issuer: 'https://login.example.org', subject: 'u-1' }
const linked = async ({ admin }) => ({
  path: { id: (await made(admin.post('/users/owner/identities', identity))).id },
})

export const table: Table = {
  'GET /users/{user}/identities': { allow: [ownerReading, admins] },
  'POST /users/{user}/identities': { allow: [adminInPerson], send: { body: identity } },
  'GET /users/{user}/identities/{id}': { allow: [ownerReading, admins], send: linked },
  'DELETE /users/{user}/identities/{id}': { allow: [owner, admins], send: linked },
  'POST /console/users/{user}/identities/{id}/unlink': { allow: [adminInPerson], send: linked },
  'POST /console/account/identities/{id}/unlink': {
    allow: ["owner's session"],
    hideFrom: sessions,
    send: linked,
  },
  // This facility has no provider. test/routes/oauth has one.
  'POST /console/users/{user}/identities': {
    allow: [adminInPerson],
    status: 404,
    send: { body: new URLSearchParams({ subject: 'u-1' }) },
  },
  'GET /oidc/login': { allow: anyone, status: 404 },
  'GET /oidc/callback': { allow: anyone, status: 404 },

  'GET /.well-known/oauth-authorization-server': { allow: anyone },
  'POST /oauth/device_authorization': { allow: [serviceKey, foreignServiceKey] },
  'POST /oauth/token': {
    allow: [serviceKey, foreignServiceKey],
    status: 400,
    send: { body: new URLSearchParams({ grant_type: DEVICE_GRANT, device_code: 'unknown' }) },
  },
  'GET /console/device': { allow: sessions },
  'POST /console/device': { allow: sessions, send: waitingCode },
  'POST /console/device/approve': { allow: sessions, send: waitingCode },
  'POST /console/device/deny': { allow: sessions, send: waitingCode },
}
