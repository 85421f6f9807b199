import { anyone, sessions } from '../../callers.ts'
import type { Table } from '../../row.ts'
import { made } from '../../world.ts'

const invitation =
  (body?) =>
  async ({ admin }) => ({
    path: { token: (await made(admin.post('/users/newcomer/invitations'))).url.split('/').at(-1) },
    body,
  })

export const table: Table = {
  'GET /console': { allow: anyone },
  'GET /console/assets/{name}': { allow: anyone, send: { path: { name: 'console.css' } } },
  'GET /console/sign-in': { allow: anyone },
  'POST /console/sign-in': {
    allow: anyone,
    send: ({ password }) => ({ body: new URLSearchParams({ user: 'owner', password }) }),
  },
  'POST /console/sign-out': { allow: sessions },
  'GET /console/invitations/{token}': { allow: anyone, send: invitation() },
  'POST /console/invitations/{token}': {
    allow: anyone,
    status: 422,
    send: invitation(new URLSearchParams()),
  },
}
