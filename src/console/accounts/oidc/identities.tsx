// The card and the actions with which a user or an admin links an OpenID Connect identity to an account.

import type { Child } from 'hono/jsx'
import type { KnownCaller } from '../../../auth/caller.ts'
import { issuerOf } from '../../../auth/oidc/provider.ts'
import { identityIn } from '../../../contracts/accounts/fields.ts'
import { MAX_LIMIT } from '../../../contracts/lists.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Rule } from '../../../http/operation.ts'
import { param, type Resource } from '../../../http/resource.ts'
import type { UserId } from '../../../ids.ts'
import {
  linkIdentity,
  listIdentities,
  unlinkIdentity,
} from '../../../services/accounts/sign-in/identities.ts'
import { defineForm } from '../../forms/define.ts'
import { Action, Form } from '../../forms/form.tsx'
import { goTo } from '../../navigation.ts'
import { action, noFields } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { Card, Facts } from '../../ui/blocks.tsx'
import { Time } from '../../ui/values.tsx'
import { linkPath } from './journey.ts'

const linkForm = defineForm(identityIn.pick({ subject: true }), {
  subject: {
    label: 'Their identifier',
    hint: 'They are shown it when they first try to sign in. Whoever has it gets this account.',
    autocomplete: 'off',
  },
})

/** The card for the page at `path`. Users link by signing in at the provider; an admin types the subject. */
export async function identityCard(
  visit: Visit,
  user: UserId,
  path: string,
  by: 'user' | 'admin',
): Promise<Child> {
  const { OIDC_ISSUER, OIDC_NAME } = visit.ctx.config
  if (OIDC_ISSUER === undefined) return null
  const { rows } = await visit.ctx.db.read(listIdentities(user, { limit: MAX_LIMIT }))
  return (
    <Card title={`Sign-in with ${OIDC_NAME}`}>
      <div class="stack">
        {rows.length === 0 && <p class="hint">Not linked yet. Once it is, no password is needed here.</p>}
        {rows.map(({ id, issuer, subject, createdAt }) => (
          <div class="stack">
            <Facts
              rows={[
                ['Identifier', <code>{subject}</code>],
                ...(issuer === OIDC_ISSUER ? [] : [['Provider, not in use', issuer] as const]),
                ['Linked', <Time at={createdAt} />],
              ]}
            />
            <Action
              to={`${path}/identities/${id}/unlink`}
              label="Unlink"
              confirm="It can then no longer sign in here."
            />
          </div>
        ))}
        {by === 'admin' ? (
          <Form of={linkForm} to={`${path}/identities`} submit="Link" look="plain" />
        ) : (
          <p>
            <a class="button" href={linkPath(visit)}>
              {rows.length === 0 ? 'Link your account' : 'Link another'}
            </a>
          </p>
        )}
      </div>
    </Card>
  )
}

/** The page that holds the card. */
interface Host<V, Actor> {
  readonly allow: Rule<V, Actor>
  readonly page: (visit: V, actor: Actor) => Promise<Page>
  readonly user: (visit: V, actor: Actor) => UserId | Promise<UserId>
  readonly path: (user: UserId) => string
}

export function unlinking<V extends Visit, Actor extends KnownCaller>(host: Host<V, Actor>): Resource<V> {
  const unlink: Resource<V & { id: string }> = {
    POST: action({
      summary: 'Unlink an identity',
      allow: host.allow,
      form: noFields,
      page: host.page,
      async act(visit, actor) {
        const user = await host.user(visit, actor)
        await unlinkIdentity(visit.ctx, actor, user, visit.id)
        return goTo(visit, host.path(user), 'Unlinked.')
      },
    }),
  }
  return { lookup: param<V, { id: string }>('id', (_visit, id) => ({ id }), { exports: { unlink } }) }
}

export const linkingAndUnlinking = <V extends Visit, Actor extends KnownCaller>(
  host: Host<V, Actor>,
): Resource<V> => ({
  ...unlinking(host),
  POST: action({
    summary: 'Link an identity',
    allow: host.allow,
    form: linkForm,
    page: host.page,
    async act(visit, actor, { subject }) {
      const user = await host.user(visit, actor)
      await linkIdentity(visit.ctx, actor, user, { issuer: issuerOf(visit.ctx.config), subject })
      return goTo(visit, host.path(user), 'Linked.')
    },
  }),
})
