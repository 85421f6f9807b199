import * as z from 'zod'
import { keyFields, keyScopes } from '../../../contracts/accounts/fields.ts'
import { requireUser, type UserVisit } from '../../../contracts/accounts/named-user.ts'
import { accountEditors, accountReaders, credentialMakers } from '../../../contracts/accounts/rules.ts'
import { json } from '../../../http/bodies/body.ts'
import { operation } from '../../../http/operation.ts'
import type { Resource } from '../../../http/resource.ts'
import { createUserKey } from '../../../services/accounts/sign-in/credentials.ts'
import { TAGS } from '../../tags.ts'
import { credentialList, issuedOut, issuedReply } from '../credential-lists.ts'

const listOfKind = (kind: 'session' | 'ticket' | 'key'): Resource<UserVisit> =>
  credentialList({
    noun: kind,
    read: accountReaders,
    end: accountEditors,
    holder: async (visit) => ({ kind, user: (await requireUser(visit)).id }),
  })

export const sessions = listOfKind('session')

export const tickets: Resource<UserVisit> = { ...listOfKind('ticket'), tag: TAGS.login }

export const keys: Resource<UserVisit> = {
  ...listOfKind('key'),
  POST: operation({
    summary: 'Make a key for scripts',
    status: [201],
    allow: credentialMakers,
    body: json(z.strictObject({ ...keyFields, scopes: keyScopes })),
    output: issuedOut,
    async handle(visit, { actor, body }) {
      const { id } = await requireUser(visit)
      const request = { name: body.name, expiresAt: body.expires_at, scopes: [...new Set(body.scopes)] }
      return issuedReply(visit, await createUserKey(visit.ctx, actor, id, request))
    },
  }),
}
