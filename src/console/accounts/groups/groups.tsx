import * as z from 'zod'
import { groupTitle } from '../../../contracts/accounts/fields.ts'
import { type GroupVisit, nameGroup } from '../../../contracts/accounts/named-group.ts'
import { groupId } from '../../../contracts/fields.ts'
import { admins } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { PageRequest } from '../../../db/page.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { listGroups, putGroup } from '../../../services/accounts/groups.ts'
import { restoreRetired } from '../../../services/retired-ids.ts'
import { defineForm } from '../../forms/define.ts'
import { isNew } from '../../forms/edit.tsx'
import { Form } from '../../forms/form.tsx'
import { goTo } from '../../navigation.ts'
import { action, noFields, view } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { FIRST_PAGE, paging } from '../../paging.ts'
import { GROUPS, groupPath } from '../../paths.ts'
import { Card, More, Table } from '../../ui/blocks.tsx'
import { Time } from '../../ui/values.tsx'
import { Deleted, lastDeleted, refuseDeleted, TAKEN } from '../retired.tsx'
import { group } from './group.tsx'

const form = defineForm(z.object({ id: groupId, title: groupTitle }), {
  id: { label: 'Short name', placeholder: 'sem-course' },
  title: { label: 'Title', placeholder: 'Electron microscopy, spring term' },
})

async function page({ ctx: { db } }: Visit, _actor: unknown, query: PageRequest = FIRST_PAGE): Promise<Page> {
  const deleted = db.defer(lastDeleted('group'))
  const { rows, next } = await db.read(listGroups(query))
  return {
    title: 'Groups',
    lead: 'A class or a lab, to give access to and share data with all at once.',
    body: (
      <>
        <Card title="New group">
          <Form of={form} to={GROUPS} submit="Add the group" inline />
        </Card>
        <Table
          rows={rows}
          empty="No groups yet. Add one above, or import a roster that names some."
          columns={[
            { heading: 'Group', cell: ({ id }) => <a href={groupPath(id)}>{id}</a> },
            { heading: 'Title', cell: ({ title }) => title },
            { heading: 'Added', cell: ({ createdAt }) => <Time at={createdAt} /> },
          ]}
        />
        <More path={GROUPS} cursor={next} />
        <Deleted rows={await deleted.get()} pathOf={groupPath} />
      </>
    ),
  }
}

const restore: Resource<GroupVisit> = {
  POST: action({
    summary: 'Bring back a deleted group',
    allow: admins,
    form: noFields,
    page,
    async act(visit, actor) {
      const { id } = await restoreRetired(visit.ctx, actor, 'group', visit.group.row)
      return goTo(visit, groupPath(id), `${id} is back, without members or access.`)
    },
  }),
}

export const groups: Resource<Visit> = {
  lookup: param('group', nameGroup, { ...group, exports: { ...group.exports, restore } }),
  GET: view({ summary: 'Show the groups', allow: admins, query: paging, page }),
  POST: action({
    summary: 'Add a group',
    allow: admins,
    form,
    page,
    async act(visit, actor, { id, title }) {
      const target = nameGroup(visit, id).group
      refuseDeleted(await target.row.get())
      await putGroup(visit.ctx, actor, target, title, isNew('id', TAKEN))
      return goTo(visit, groupPath(id), `${id} has been added. Next, add its members.`)
    },
  }),
}
