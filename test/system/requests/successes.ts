import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { DEVICE_GRANT } from '../../../src/routes/oauth/device.ts'
import { browserOf } from '../../console/support.ts'
import { envelope } from '../../routes/classic/rpc.ts'
import { made } from '../permissions/world.ts'

const NEEDS_EMPTY_FACILITY =
  'A restore needs an empty facility, and this one is filled. test/routes/admin/backup makes it succeed.'
const NEEDS_PROVIDER =
  'It needs an identity provider, and this facility has none. test/routes/oauth makes it succeed.'

async function anImage({ instrument }) {
  const { id, url } = await made(instrument.post('/data'))
  await made(
    instrument.put(
      url,
      readFileSync(join(import.meta.dirname, '../../formats/pictures/images/colour-16.tif')),
    ),
  )
  return { path: { id } }
}

/** Their generated requests get no further than a refusal. Every other operation has to succeed at least once. */
export const NEVER_SUCCEEDING = {
  'POST /admin/restore': NEEDS_EMPTY_FACILITY,
  'POST /admin/restore/finish': NEEDS_EMPTY_FACILITY,
  'POST /admin/restore/{part}': NEEDS_EMPTY_FACILITY,
  'POST /console/users/{user}/identities': NEEDS_PROVIDER,
  'GET /oidc/callback': NEEDS_PROVIDER,
  'GET /oidc/login': NEEDS_PROVIDER,
}

const password = 'a brand new password'
const form = (fields) => ({ body: new URLSearchParams(fields) })

/** What makes a request succeed, where its row of the permission tables is content with a refusal. */
export const SUCCEEDING = {
  'POST /invitations/{token}': () => ({ body: { password } }),
  'POST /console/invitations/{token}': () => form({ password, again: password }),
  'POST /console/account/password': (world) => form({ current: world.password, password, again: password }),
  async 'POST /console/account'(_world, caller, facility) {
    const page = await browserOf(facility, caller).open('/console/account')
    return form({ version: page.one('[name=version]').getAttribute('value') })
  },
  'POST /RPC2': () => ({ body: envelope('system.listMethods') }),
  'GET /data/{id}/preview': anImage,
  'GET /data/{id}/thumbnail': anImage,
  async 'POST /oauth/token'({ owner }, caller, facility) {
    const codes = await made(caller.post('/oauth/device_authorization'))
    await (await browserOf(facility, owner).open(codes.verification_uri_complete)).submit('Approve')
    return form({ grant_type: DEVICE_GRANT, device_code: codes.device_code })
  },
}
