import * as z from 'zod'
import { groupTitle } from '../../../contracts/accounts/fields.ts'
import type { GroupVisit } from '../../../contracts/accounts/named-group.ts'
import { nameUser } from '../../../contracts/accounts/named-user.ts'
import { userId } from '../../../contracts/fields.ts'
import { admins } from '../../../contracts/rules.ts'
import type { PageRequest } from '../../../db/page.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { deleteGroup, putGroup } from '../../../services/accounts/groups.ts'
import { listMemberships, putMembership } from '../../../services/accounts/memberships.ts'
import { anyVersion } from '../../../services/edits.ts'
import { requireExisting } from '../../../services/retired-ids.ts'
import { defineForm } from '../../forms/define.ts'
import { asShown, EditForm, isNew, VERSION, version } from '../../forms/edit.tsx'
import { Action, Form } from '../../forms/form.tsx'
import { goTo } from '../../navigation.ts'
import { action, noFields, view } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { FIRST_PAGE, paging } from '../../paging.ts'
import { GROUPS, groupPath, ROSTER, userPath } from '../../paths.ts'
import { Card, More, Table } from '../../ui/blocks.tsx'
import { Badge, Time } from '../../ui/values.tsx'
import { member, memberPath, until } from './member.tsx'

const naming = defineForm(z.object({ title: groupTitle, version }), { title: { label: 'Title' }, ...VERSION })

const joining = defineForm(z.object({ user: userId, until }), {
  user: { label: 'User name' },
  until: { label: 'Until' },
})

async function page(
  { ctx, group }: GroupVisit,
  _actor: unknown,
  query: PageRequest = FIRST_PAGE,
): Promise<Page> {
  const found = requireExisting('group', await group.row.get())
  const { rows, next } = await ctx.db.read(listMemberships({ group: group.id }, query))
  const path = groupPath(group.id)
  return {
    title: found.title ?? found.id,
    lead: found.title && found.id,
    back: ['Groups', GROUPS],
    body: (
      <div class="split">
        <Card title="Members" actions={<a href={ROSTER}>Add many from a roster</a>}>
          <Form of={joining} to={`${path}/members`} submit="Add" inline />
          <Table
            rows={rows}
            empty="Nobody is in this group yet."
            columns={[
              { heading: 'User', cell: (row) => <a href={userPath(row.userId)}>{row.userId}</a> },
              {
                heading: 'Until',
                cell: ({ notAfter }) => (
                  <>
                    <Time at={notAfter} otherwise="No end" />{' '}
                    {notAfter !== null && notAfter <= Date.now() && <Badge>Ended</Badge>}
                  </>
                ),
              },
              {
                heading: 'Change',
                kind: 'buttons',
                cell: (row) => (
                  <a class="button quiet" href={memberPath(row)}>
                    Change
                  </a>
                ),
              },
            ]}
          />
          <More path={path} cursor={next} />
        </Card>
        <Card title="Group">
          <EditForm of={naming} to={path} on={path} values={found} />
          <Action
            to={`${path}/delete`}
            label="Delete the group"
            confirm="Its members keep their accounts, and lose the access that it gave them."
          />
        </Card>
      </div>
    ),
  }
}

const members: Resource<GroupVisit> = {
  lookup: param('user', nameUser, member),
  POST: action({
    summary: 'Add a user to a group',
    allow: admins,
    form: joining,
    page,
    async act(visit, actor, { user, until }) {
      const listed = isNew('user', 'They are listed already. Choose "Change" beside their name.')
      await putMembership(visit.ctx, actor, { groupId: visit.group.id, userId: user }, until, listed)
      return goTo(visit, groupPath(visit.group.id), `${user} has been added.`)
    },
  }),
}

const deleting: Resource<GroupVisit> = {
  POST: action({
    summary: 'Delete a group',
    allow: admins,
    form: noFields,
    page,
    async act(visit, actor) {
      await deleteGroup(visit.ctx, actor, visit.group.row, anyVersion)
      return goTo(visit, GROUPS, `${visit.group.id} has been deleted.`)
    },
  }),
}

export const group: Resource<GroupVisit> = {
  exports: { delete: deleting, members },
  GET: view({ summary: 'Show a group and its members', allow: admins, query: paging, page }),
  POST: action({
    summary: 'Retitle a group',
    allow: admins,
    form: naming,
    page,
    async act(visit, actor, { title, version }) {
      requireExisting('group', await visit.group.row.get())
      await putGroup(visit.ctx, actor, visit.group, title, asShown(version))
      return goTo(visit, groupPath(visit.group.id), 'Saved.')
    },
  }),
}
