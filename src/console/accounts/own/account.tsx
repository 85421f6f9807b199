import * as z from 'zod'
import type { Person } from '../../../auth/caller.ts'
import { mayUsePassword } from '../../../auth/credentials/passwords.ts'
import { userChanges } from '../../../contracts/accounts/fields.ts'
import { MAX_LIMIT } from '../../../contracts/lists.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Resource } from '../../../http/resource.ts'
import { hasCode, invalid } from '../../../problem.ts'
import { listMemberships } from '../../../services/accounts/memberships.ts'
import { setPassword } from '../../../services/accounts/sign-in/password-changes.ts'
import { findUser, saveUser } from '../../../services/accounts/users.ts'
import { findUsage } from '../../../services/items/usage/quota.ts'
import { requireExisting } from '../../../services/retired-ids.ts'
import { defineForm } from '../../forms/define.ts'
import { asShown, EditForm, VERSION, version } from '../../forms/edit.tsx'
import { Form } from '../../forms/form.tsx'
import { NEW_PASSWORD, newPassword } from '../../forms/new-password.ts'
import { goTo } from '../../navigation.ts'
import { action, view } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { ACCOUNT } from '../../paths.ts'
import { Card } from '../../ui/blocks.tsx'
import { identityCard, unlinking } from '../oidc/identities.tsx'
import { accountPage, oneself } from './frame.tsx'
import { Groups, Storage } from './holdings.tsx'
import { keys, sessions, tickets } from './keys.tsx'
import { preferences } from './preferences.tsx'

const profile = defineForm(userChanges.pick({ name: true, email: true }).extend({ version }), {
  name: { label: 'Name', autocomplete: 'name' },
  email: { label: 'Email', widget: 'email', autocomplete: 'email' },
  ...VERSION,
})

const passwords = defineForm(newPassword.safeExtend({ current: z.string().max(1024) }), {
  current: { label: 'Current password', widget: 'password', autocomplete: 'current-password' },
  ...NEW_PASSWORD,
})

async function page(visit: Visit, { userId }: Person): Promise<Page> {
  const { db } = visit.ctx
  const usage = db.defer(findUsage(userId))
  const groups = db.defer(listMemberships({ user: userId }, { limit: MAX_LIMIT }))
  const user = requireExisting('user', await db.read(findUser(userId)))
  return accountPage(
    ACCOUNT,
    <div class="split">
      <div class="stack">
        <Card title="Name and email">
          <EditForm of={profile} to={ACCOUNT} on={ACCOUNT} values={user} />
        </Card>
        {await identityCard(visit, userId, ACCOUNT, 'user')}
        {mayUsePassword(visit.ctx, user) && (
          <Card title="Password">
            {user.passwordHash === null ? (
              <p>You have no password here. If you need one, ask the staff for an invitation link.</p>
            ) : (
              <Form of={passwords} to={`${ACCOUNT}/password`} submit="Change the password" />
            )}
          </Card>
        )}
      </div>
      <div class="stack">
        <Storage user={user} usage={await usage.get()} />
        <Groups rows={(await groups.get()).rows} />
      </div>
    </div>,
  )
}

const password: Resource<Visit> = {
  POST: action({
    summary: 'Change your password',
    allow: oneself,
    form: passwords,
    page,
    async act(visit, actor, { password: next, current }) {
      await setPassword(visit.ctx, actor, actor.userId, { next, current }).catch((error: unknown) => {
        throw hasCode(error, 'incorrect_password')
          ? invalid({ pointer: '/current', detail: 'is not right' })
          : error
      })
      return goTo(
        visit,
        ACCOUNT,
        'Your password is changed, and you are signed out everywhere else. Your keys still work.',
      )
    },
  }),
}

const identities = unlinking({
  allow: oneself,
  page,
  user: (_visit, { userId }) => userId,
  path: () => ACCOUNT,
})

export const account: Resource<Visit> = {
  exports: { identities, keys, password, preferences, sessions, tickets },
  GET: view({ summary: 'Show your account', allow: oneself, page }),
  POST: action({
    summary: 'Change your name and email',
    allow: oneself,
    form: profile,
    page,
    async act(visit, actor, { version, ...changes }) {
      const target = { id: actor.userId, row: visit.ctx.db.defer(findUser(actor.userId)) }
      await saveUser(visit.ctx, actor, target, {
        changes,
        password: undefined,
        replace: false,
        precondition: asShown(version),
      })
      return goTo(visit, ACCOUNT, 'Saved.')
    },
  }),
}
