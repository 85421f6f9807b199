import { nameUser } from '../../../contracts/accounts/named-user.ts'
import { userId } from '../../../contracts/fields.ts'
import { admins, adminsInPerson } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { findUser, saveUser } from '../../../services/accounts/users.ts'
import { defineForm } from '../../forms/define.ts'
import { isNew } from '../../forms/edit.tsx'
import { Form } from '../../forms/form.tsx'
import { action, view } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { paging } from '../../paging.ts'
import { NEW_USER, ROSTER, USERS } from '../../paths.ts'
import { refuseDeleted, TAKEN } from '../retired.tsx'
import { roster } from './roster.tsx'
import { showInvitation, user } from './user.tsx'
import { USER_LABELS, userFields } from './user-fields.ts'
import { userList } from './user-list.tsx'

const form = defineForm(userFields.extend({ id: userId }), {
  id: { label: 'User name', hint: 'What they sign in with. It cannot be changed.' },
  ...USER_LABELS,
})

const page = (): Page => ({
  title: 'Add a user',
  lead: 'You get a link to pass on, at which they choose their password.',
  back: ['Users', USERS],
  actions: (
    <a class="button" href={ROSTER}>
      Import a roster
    </a>
  ),
  body: (
    <div class="card">
      <Form of={form} to={NEW_USER} submit="Add the user" />
    </div>
  ),
})

const adding: Resource<Visit> = {
  GET: view({ summary: 'Show the form for a new user', allow: admins, page }),
  POST: action({
    summary: 'Add a user, and make their invitation link',
    allow: adminsInPerson,
    form,
    page,
    async act(visit, actor, { id, ...changes }) {
      const row = visit.ctx.db.defer(findUser(id))
      refuseDeleted(await row.get())
      await saveUser(
        visit.ctx,
        actor,
        { id, row },
        { changes, password: undefined, replace: true, precondition: isNew('id', TAKEN) },
      )
      return showInvitation(visit, actor, id, `${id} has been added.`)
    },
  }),
}

export const users: Resource<Visit> = {
  exports: { _import: roster, _new: adding },
  lookup: param('user', nameUser, user),
  GET: view({ summary: 'Find users', allow: admins, query: paging, page: userList }),
}
