import * as z from 'zod'
import { groupTitle } from '../../contracts/accounts/fields.ts'
import { type GroupVisit, nameGroup } from '../../contracts/accounts/named-group.ts'
import { ignored, timeOut } from '../../contracts/fields.ts'
import { listOut, listReply, pageQuery } from '../../contracts/lists.ts'
import { savedReply } from '../../contracts/replies.ts'
import { admins } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import { type JsonReply, noContent } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import { deleteGroup, type Group, listGroups, putGroup } from '../../services/accounts/groups.ts'
import { requireExisting, restoreRetired } from '../../services/retired-ids.ts'
import { toRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'
import { members } from './members.ts'

const groupOut = z
  .object({
    id: z.string(),
    url: z.url(),
    title: z.string().nullable(),
    members_url: z.url(),
    created_at: timeOut,
  })
  .meta({ id: 'Group' })
type GroupOut = z.infer<typeof groupOut>

function groupView({ origin }: Visit, { id, title, createdAt }: Group): GroupOut {
  const url = `${origin}/groups/${id}`
  return { id, url, title, members_url: `${url}/members`, created_at: toRfc3339(createdAt) }
}

const groupReply = (visit: Visit, row: Group): JsonReply<GroupOut> => ({
  json: groupView(visit, row),
  etag: row.version,
})

const restore: Resource<GroupVisit> = {
  POST: operation({
    summary: 'Bring back a deleted group, without members or grants',
    allow: admins,
    output: groupOut,
    handle: async (visit, { actor }) =>
      groupReply(visit, await restoreRetired(visit.ctx, actor, 'group', visit.group.row)),
  }),
}

const group: Resource<GroupVisit> = {
  versioned: true,
  exports: { members, restore },
  GET: operation({
    summary: 'Get a group',
    allow: admins,
    output: groupOut,
    handle: async (visit) => groupReply(visit, requireExisting('group', await visit.group.row.get())),
  }),
  PUT: operation({
    summary: 'Create or retitle a group',
    allow: admins,
    body: json(
      z.strictObject({
        ...ignored('id', 'url', 'members_url', 'created_at'),
        title: groupTitle,
      }),
    ),
    output: groupOut,
    async handle(visit, { actor, body }) {
      const saved = await putGroup(visit.ctx, actor, visit.group, body.title, precondition(visit.request))
      return savedReply(saved.created, groupReply(visit, saved.row))
    },
  }),
  DELETE: operation({
    summary: 'Delete a group, with its memberships and grants',
    allow: admins,
    async handle({ ctx, group, request }, { actor }) {
      await deleteGroup(ctx, actor, group.row, precondition(request))
      return noContent()
    },
  }),
}

export const groups: Resource<Visit> = {
  tag: TAGS.accounts,
  access: admins,
  lookup: param('group', nameGroup, group),
  GET: operation({
    summary: 'List the groups',
    allow: admins,
    query: pageQuery,
    output: listOut(groupOut),
    load: ({ ctx }, { query }) => ctx.db.defer(listGroups(query)),
    handle: async (visit, { loaded }) => listReply(visit, await loaded.get(), groupView),
  }),
}
