import type { Child } from 'hono/jsx'
import * as z from 'zod'
import type { Person } from '../../../auth/caller.ts'
import { keyFields, keyScopes } from '../../../contracts/accounts/fields.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Resource } from '../../../http/resource.ts'
import { createUserKey } from '../../../services/accounts/sign-in/credentials.ts'
import { defineForm } from '../../forms/define.ts'
import { Form } from '../../forms/form.tsx'
import { goTo } from '../../navigation.ts'
import { action } from '../../operations.ts'
import { ACCOUNT } from '../../paths.ts'
import { Card } from '../../ui/blocks.tsx'
import { credentialPages, KEY_FIELDS, newKeyNotice } from '../credentials.tsx'
import { accountPage, oneself } from './frame.tsx'

const KEYS = `${ACCOUNT}/keys`

const form = defineForm(z.object({ ...keyFields, scopes: keyScopes }), {
  name: KEY_FIELDS.name,
  scopes: {
    label: 'Rights',
    captions: {
      read: 'Read my data and preferences',
      write: 'Store, change and delete them',
      tickets: 'Sign me in at instruments',
      admin: 'Act as a manager or an admin, where I am one',
    },
  },
  expires_at: KEY_FIELDS.expires_at,
})

const own = (
  kind: 'key' | 'session' | 'ticket',
  below?: () => Child,
): ReturnType<typeof credentialPages<Visit, Person>> =>
  credentialPages(kind, oneself, (_visit, { userId }) => {
    const path = `${ACCOUNT}/${kind}s`
    return { holder: { kind, user: userId }, path, frame: (list) => accountPage(path, [list, below?.()]) }
  })

export const sessions = own('session').resource

export const tickets = own('ticket').resource

const keyList = own('key', () => (
  <Card title="New key">
    <Form of={form} to={KEYS} submit="Make a key" />
  </Card>
))

export const keys: Resource<Visit> = {
  ...keyList.resource,
  POST: action({
    summary: 'Make a key for your scripts',
    allow: oneself,
    form,
    page: keyList.page,
    async act(visit, actor, values) {
      const request = { name: values.name, expiresAt: values.expires_at, scopes: [...new Set(values.scopes)] }
      return goTo(visit, KEYS, newKeyNotice(await createUserKey(visit.ctx, actor, actor.userId, request)))
    },
  }),
}
