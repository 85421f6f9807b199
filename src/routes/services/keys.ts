import * as z from 'zod'
import { json } from '../../publisher/body.ts'
import { operation } from '../../publisher/operation.ts'
import type { Resource } from '../../publisher/resource.ts'
import { createServiceKey } from '../../services/credentials.ts'
import { credentialList, issuedOut, issuedReply, keyFields } from '../credentials.ts'
import { existingService, type ServiceVisit } from './named-service.ts'
import { managers, managersInPerson } from './rules.ts'

export const keys: Resource<ServiceVisit> = {
  ...credentialList<ServiceVisit>({
    noun: 'service key',
    read: managers,
    end: managers,
    holder: async (visit) => ({ kind: 'service_key', service: (await existingService(visit)).id }),
  }),
  POST: operation({
    summary: 'Make a key for the service',
    status: [201],
    allow: managersInPerson,
    body: json(z.strictObject(keyFields)),
    output: issuedOut,
    async handle(visit, { actor, body }) {
      const { id } = await existingService(visit)
      const request = { name: body.name, expiresAt: body.expires_at }
      return issuedReply(visit, await createServiceKey(visit.ctx, actor, id, request))
    },
  }),
}
