// A facility's main job, through the client that openapi.test.ts generates beside a copy of this file.

import { Api, type HttpResponse, type Problem } from './Api.ts'

/** The client finds the facility by the document's `servers`. */
const calling = (Authorization: string): Api<unknown> =>
  new Api({ securityWorker: () => ({ headers: { Authorization } }) })

export async function measure(adminToken: string, data: File) {
  const admin = calling(`Bearer ${adminToken}`)
  const password = 'a long password'
  await admin.users.putUser('ada', { password })
  await admin.services.putService('sem-1', { application: 'scope/2.1', host: 'sem.example.org', port: 7000 })
  const { data: key } = await admin.services.postServiceKeys('sem-1', { name: 'instrument' })

  const { data: session } = await calling(`Basic ${btoa(`ada:${password}`)}`).sessions.postSessions()
  const ada = calling(`Bearer ${session.token}`)
  const { data: directory } = await ada.services.getServices({ application: 'scope' })
  const { id: service } = directory.items[0]
  const refusal = await ada.services
    .postServiceTickets(service)
    .catch(({ error }: HttpResponse<never, Problem>) => error.code)

  await admin.services.putServiceGrantsUser(service, 'ada', { role: 'user' })
  const { ticket } = (await ada.services.postServiceTickets(service, { ttl: 600 })).data
  const { data: verdict } = await calling(`Bearer ${key.token}`).oauth.postOauthIntrospect({ token: ticket })
  const metadata = new File(['Beam Voltage = 15000 V'], 'grain.txt')
  const { data: stored } = await calling(`Bearer ${ticket}`).data.postData({}, { data, metadata })

  const found = (await ada.data.getData({ q: 'beam_voltage>=10kV' })).data.items.map(({ id }) => id)
  const downloaded = await (await ada.data.getDataById(stored.id)).arrayBuffer()
  return { refusal, verdict, stored, found, downloaded }
}
