import * as z from 'zod'
import { keyFields } from '../../contracts/accounts/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { managers, managersInPerson } from '../../contracts/instruments/rules.ts'
import { json } from '../../http/bodies/body.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { createInstrumentKey } from '../../services/accounts/sign-in/credentials.ts'
import { credentialList, issuedOut, issuedReply } from '../accounts/credential-lists.ts'

export const keys: Resource<InstrumentVisit> = {
  ...credentialList<InstrumentVisit>({
    noun: 'service key',
    read: managers,
    end: managers,
    holder: async (visit) => ({ kind: 'service_key', service: (await requireInstrument(visit)).id }),
  }),
  POST: operation({
    summary: 'Make a key for the service',
    status: [201],
    allow: managersInPerson,
    body: json(z.strictObject(keyFields)),
    output: issuedOut,
    async handle(visit, { actor, body }) {
      const { id } = await requireInstrument(visit)
      const request = { name: body.name, expiresAt: body.expires_at }
      return issuedReply(visit, await createInstrumentKey(visit.ctx, actor, id, request))
    },
  }),
}
