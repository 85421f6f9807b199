import type { Child } from 'hono/jsx'
import { type KnownCaller, userOf } from '../../../auth/caller.ts'
import type { Config } from '../../../config.ts'
import { requireUser, type UserVisit } from '../../../contracts/accounts/named-user.ts'
import { MAX_LIMIT } from '../../../contracts/lists.ts'
import { listMemberships } from '../../../services/accounts/memberships.ts'
import { canSignIn } from '../../../services/accounts/sign-in/identities.ts'
import type { User } from '../../../services/accounts/users.ts'
import { findUsage } from '../../../services/items/usage/quota.ts'
import { defineForm } from '../../forms/define.ts'
import { EditForm, VERSION, version } from '../../forms/edit.tsx'
import { Action } from '../../forms/form.tsx'
import { withQuery } from '../../navigation.ts'
import type { Page } from '../../page.tsx'
import { AUDIT, groupPath, USERS, userPath } from '../../paths.ts'
import { Card } from '../../ui/blocks.tsx'
import { Tabs } from '../../ui/tabs.tsx'
import { identityCard } from '../oidc/identities.tsx'
import { SECTIONS } from '../own/frame.tsx'
import { Groups, Storage } from '../own/holdings.tsx'
import { inGigabytes, USER_LABELS, userFields } from './user-fields.ts'
import { Standing } from './user-list.tsx'

export const userForm = defineForm(userFields.extend({ version }), {
  ...USER_LABELS,
  disabled: { label: 'Disabled', hint: 'Cannot sign in or use keys. Their data is kept.' },
  ...VERSION,
})

export function userFrame(user: User, hasWayIn: boolean, here: string, body: Child): Page {
  const tabs = Object.entries(SECTIONS).map(([tail, label]) => [label, userPath(user.id) + tail] as const)
  return {
    title: user.name ?? user.id,
    lead: (
      <>
        {user.name && user.id}{' '}
        <Standing admin={user.admin} disabled={user.disabled} canSignIn={Number(hasWayIn)} />
      </>
    ),
    back: ['Users', USERS],
    actions: (
      <a class="button" href={withQuery(AUDIT, { user: user.id })}>
        History
      </a>
    ),
    body: [<Tabs tabs={tabs} here={here} />, body],
  }
}

const cutOffWarning = ({ OIDC_ISSUER, OIDC_NAME }: Config): string =>
  OIDC_ISSUER === undefined
    ? 'They can get back in only through the new link that you will be shown.'
    : `If the laptop is signed in at ${OIDC_NAME}, have that ended too, or unlink it here: only links that they made themselves are undone.`

export async function userPage(visit: UserVisit, actor: KnownCaller): Promise<Page> {
  const { db } = visit.ctx
  const user = await requireUser(visit)
  const usage = db.defer(findUsage(user.id))
  const hasWayIn = db.defer(canSignIn(visit.ctx, user.id))
  const groups = await db.read(listMemberships({ user: user.id }, { limit: MAX_LIMIT }))
  const path = userPath(user.id)
  return userFrame(
    user,
    await hasWayIn.get(),
    path,
    <div class="split">
      <div class="stack">
        <Card title="Details">
          <EditForm
            of={userForm}
            to={path}
            on={path}
            values={{ ...user, quotaBytes: inGigabytes(user.quotaBytes) }}
          />
        </Card>
        {await identityCard(visit, user.id, path, 'admin')}
        <Card title="Delete">
          <p class="hint">Only for someone who owns no data. Otherwise, disable the account.</p>
          <Action
            to={`${path}/delete`}
            label="Delete the user"
            confirm="Their password, keys, access, memberships and preferences go for good."
          />
        </Card>
      </div>
      <div class="stack">
        <Storage user={user} usage={await usage.get()} />
        <Groups rows={groups.rows} pathOf={groupPath} />
        <Card title="New or forgotten password">
          <p class="hint">They choose a password at the link. Earlier links stop working.</p>
          <Action to={`${path}/invite`} label="Make an invitation link" />
        </Card>
        {userOf(actor) !== user.id && (
          <Card title="Lost laptop">
            <p class="hint">
              Ends their password, sessions, keys and secret links. Their data and access stay.
            </p>
            <Action
              to={`${path}/cut-off`}
              label="Cut off all devices"
              confirm={cutOffWarning(visit.ctx.config)}
            />
          </Card>
        )}
      </div>
    </div>,
  )
}
