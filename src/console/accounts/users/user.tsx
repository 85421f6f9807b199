import type { KnownCaller } from '../../../auth/caller.ts'
import { invitationView } from '../../../contracts/accounts/invitations.ts'
import { requireUser, requireUserId, type UserVisit } from '../../../contracts/accounts/named-user.ts'
import { admins, adminsInPerson } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Resource } from '../../../http/resource.ts'
import type { UserId } from '../../../ids.ts'
import { canSignIn } from '../../../services/accounts/sign-in/identities.ts'
import { invite, VALID_FOR } from '../../../services/accounts/sign-in/invitations.ts'
import { cutOff } from '../../../services/accounts/sign-in/password-changes.ts'
import { deleteUser, findUser, saveUser } from '../../../services/accounts/users.ts'
import { anyVersion } from '../../../services/edits.ts'
import { restoreRetired } from '../../../services/retired-ids.ts'
import { DAY } from '../../../time.ts'
import { asShown } from '../../forms/edit.tsx'
import { goTo } from '../../navigation.ts'
import { action, noFields, view } from '../../operations.ts'
import { USERS, userPath } from '../../paths.ts'
import { credentialPages } from '../credentials.tsx'
import { linkingAndUnlinking } from '../oidc/identities.tsx'
import { userList } from './user-list.tsx'
import { userForm, userFrame, userPage } from './user-page.tsx'

export const LINK_TERMS = `works once, for ${VALID_FOR / DAY} days, and is not shown again`

export async function showInvitation(
  visit: Visit,
  actor: KnownCaller,
  id: UserId,
  done = '',
): Promise<Response> {
  const { url } = invitationView(visit, await invite(visit.ctx, actor, id))
  return goTo(visit, userPath(id), {
    text: `${done} Pass this link on to ${id}. It ${LINK_TERMS}.`.trim(),
    secret: url,
  })
}

const button = (
  summary: string,
  act: (visit: UserVisit, actor: KnownCaller, id: UserId) => Promise<Response>,
  page = userPage,
): Resource<UserVisit> => ({
  POST: action({
    summary,
    allow: adminsInPerson,
    form: noFields,
    page,
    act: async (visit: UserVisit, actor) => act(visit, actor, await requireUserId(visit)),
  }),
})

const credentials = (kind: 'key' | 'session' | 'ticket'): Resource<UserVisit> =>
  credentialPages<UserVisit, KnownCaller>(kind, admins, async (visit) => {
    const user = await requireUser(visit)
    const hasWayIn = await visit.ctx.db.read(canSignIn(visit.ctx, user.id))
    const path = `${userPath(user.id)}/${kind}s`
    return { holder: { kind, user: user.id }, path, frame: (list) => userFrame(user, hasWayIn, path, list) }
  }).resource

export const user: Resource<UserVisit> = {
  exports: {
    identities: linkingAndUnlinking<UserVisit, KnownCaller>({
      allow: adminsInPerson,
      page: userPage,
      user: requireUserId,
      path: userPath,
    }),
    keys: credentials('key'),
    sessions: credentials('session'),
    tickets: credentials('ticket'),
    invite: button('Make an invitation link', showInvitation),
    'cut-off': button("End a user's password and all their credentials", async (visit, actor, id) => {
      await cutOff(visit.ctx, actor, id)
      return showInvitation(visit, actor, id, 'All their devices are cut off.')
    }),
    delete: button('Delete a user who owns no data', async (visit, actor, id) => {
      await deleteUser(visit.ctx, actor, visit.ctx.db.defer(findUser(id)), anyVersion)
      return goTo(visit, USERS, `${id} has been deleted.`)
    }),
    restore: button(
      'Bring back a deleted user',
      async (visit, actor, id) => {
        await restoreRetired(visit.ctx, actor, 'user', visit.ctx.db.defer(findUser(id)))
        return goTo(
          visit,
          userPath(id),
          `${id} is back, without a password or access. Make them an invitation link.`,
        )
      },
      userList,
    ),
  },
  GET: view({ summary: 'Show a user', allow: admins, page: userPage }),
  POST: action({
    summary: 'Change a user',
    allow: admins,
    form: userForm,
    page: userPage,
    async act(visit, actor, { version, ...changes }) {
      const id = await requireUserId(visit)
      const edit = { changes, password: undefined, replace: false, precondition: asShown(version) }
      await saveUser(visit.ctx, actor, { id, row: visit.ctx.db.defer(findUser(id)) }, edit)
      return goTo(visit, userPath(id), 'Saved.')
    },
  }),
}
