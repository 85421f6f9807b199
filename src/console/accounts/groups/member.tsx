import * as z from 'zod'
import type { GroupVisit } from '../../../contracts/accounts/named-group.ts'
import { membershipKeyOf } from '../../../contracts/accounts/named-group.ts'
import type { UserVisit } from '../../../contracts/accounts/named-user.ts'
import { time } from '../../../contracts/fields.ts'
import { admins } from '../../../contracts/rules.ts'
import type { Resource } from '../../../http/resource.ts'
import {
  deleteMembership,
  getMembership,
  type MembershipKey,
  putMembership,
} from '../../../services/accounts/memberships.ts'
import { anyVersion } from '../../../services/edits.ts'
import { defineForm } from '../../forms/define.ts'
import { asShown, EditForm, VERSION, version } from '../../forms/edit.tsx'
import { Action } from '../../forms/form.tsx'
import { goTo } from '../../navigation.ts'
import { action, noFields, view } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { groupPath } from '../../paths.ts'

type MemberVisit = GroupVisit & UserVisit

export const until = time.nullable().default(null)

export const memberPath = ({ groupId, userId }: MembershipKey): string =>
  `${groupPath(groupId)}/members/${userId}`

const form = defineForm(z.object({ until, version }), {
  until: { label: 'Until', hint: 'Leave it empty for no end.' },
  ...VERSION,
})

async function page(visit: MemberVisit): Promise<Page> {
  const row = await getMembership(visit.ctx, await membershipKeyOf(visit))
  const path = memberPath(row)
  return {
    title: `${row.userId} in ${row.groupId}`,
    back: [row.groupId, groupPath(row.groupId)],
    body: (
      <div class="card">
        <EditForm of={form} to={path} on={path} values={{ until: row.notAfter, version: row.version }} />
        <Action to={`${path}/delete`} label="Remove from the group" look="danger" />
      </div>
    ),
  }
}

const removing: Resource<MemberVisit> = {
  POST: action({
    summary: 'Take a user out of a group',
    allow: admins,
    form: noFields,
    page,
    async act(visit, actor) {
      const key = await membershipKeyOf(visit)
      await deleteMembership(visit.ctx, actor, key, anyVersion)
      return goTo(visit, groupPath(key.groupId), `${key.userId} has been removed.`)
    },
  }),
}

export const member: Resource<MemberVisit> = {
  exports: { delete: removing },
  GET: view({ summary: 'Show a membership', allow: admins, page }),
  POST: action({
    summary: 'Change when a membership ends',
    allow: admins,
    form,
    page,
    async act(visit, actor, { until, version }) {
      await putMembership(visit.ctx, actor, await membershipKeyOf(visit), until, asShown(version))
      return goTo(visit, groupPath(visit.group.id), 'Saved.')
    },
  }),
}
