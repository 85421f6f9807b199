import { checkPassword, mayUsePassword } from '../../auth/credentials/passwords.ts'
import { type InvitationVisit, invited } from '../../contracts/accounts/invitations.ts'
import { nameToken, type Visit } from '../../contracts/visit.ts'
import { param, type Resource } from '../../http/resource.ts'
import { accept, type Invitation } from '../../services/accounts/sign-in/invitations.ts'
import { defineForm } from '../forms/define.ts'
import { Form } from '../forms/form.tsx'
import { NEW_PASSWORD, newPassword } from '../forms/new-password.ts'
import { goTo, HOME } from '../navigation.ts'
import { action, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { SIGN_IN } from '../paths.ts'
import { enter } from './sign-in.tsx'

const form = defineForm(newPassword, NEW_PASSWORD)

const page = ({ token }: InvitationVisit, { user }: Invitation): Page => ({
  title: `Welcome, ${user.name ?? user.id}`,
  lead: (
    <>
      Your user name is <strong>{user.id}</strong>. Choose a password for it.
    </>
  ),
  narrow: true,
  body: (
    <div class="card">
      <Form of={form} to={`/console/invitations/${token}`} submit="Set the password" />
    </div>
  ),
})

const invitation: Resource<InvitationVisit> = {
  GET: view({ summary: 'Show the form behind an invitation link', allow: invited, open: true, page }),
  POST: action({
    summary: 'Set the password, and sign in',
    allow: invited,
    open: true,
    form,
    page,
    async act(visit, actor, values) {
      await accept(visit.ctx, actor, values.password)
      // Signing in may fail, if someone else's wrong guesses have throttled it. The password is set anyway.
      const caller = await checkPassword(visit.ctx, actor.user.id, values.password).catch(() => undefined)
      const notice = mayUsePassword(visit.ctx, actor.user)
        ? 'Your password is set.'
        : `Your password is set, but only admins use one here. Sign in with ${visit.ctx.config.OIDC_NAME}.`
      return caller ? enter(visit, caller, HOME, notice) : goTo(visit, SIGN_IN, notice)
    },
  }),
}

export const invitations: Resource<Visit> = {
  lookup: param('token', nameToken, invitation),
}
