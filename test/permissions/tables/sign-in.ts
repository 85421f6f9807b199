import { DEVICE_GRANT } from '../../../src/routes/oauth/device.ts'
import { anyone, foreignServiceKey, serviceKey, sessions } from '../callers.ts'
import type { Table } from '../row.ts'
import { made } from '../world.ts'

const waitingCode = async ({ callers }) => {
  const { user_code } = await made(
    callers.anonymous.post('/oauth/device_authorization', 'client_id=matisse-cli'),
  )
  return { body: new URLSearchParams({ user_code }) }
}

export const table: Table = {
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
