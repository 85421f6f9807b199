import * as z from 'zod'
import type { GroupVisit } from '../../contracts/accounts/named-group.ts'
import { membershipKeyOf } from '../../contracts/accounts/named-group.ts'
import { nameUser, requireUser, type UserVisit } from '../../contracts/accounts/named-user.ts'
import { accountReaders } from '../../contracts/accounts/rules.ts'
import { ignored, time, timeOut } from '../../contracts/fields.ts'
import { listOut, listReply, pageQuery } from '../../contracts/lists.ts'
import { savedReply } from '../../contracts/replies.ts'
import { admins } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import { type JsonReply, noContent } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import * as memberships from '../../services/accounts/memberships.ts'
import { requireExisting } from '../../services/retired-ids.ts'
import { toOptionalRfc3339 } from '../../time.ts'

const membershipOut = z
  .object({
    url: z.url(),
    group: z.string(),
    user: z.string(),
    not_after: timeOut.nullable(),
    active: z.boolean(),
  })
  .meta({ id: 'Membership' })
type MembershipOut = z.infer<typeof membershipOut>

const membershipView = (
  { origin }: Visit,
  { groupId, userId, notAfter }: memberships.Membership,
): MembershipOut => ({
  url: `${origin}/groups/${groupId}/members/${userId}`,
  group: groupId,
  user: userId,
  not_after: toOptionalRfc3339(notAfter),
  active: notAfter === null || notAfter > Date.now(),
})

function membershipReply(visit: Visit, row: memberships.Membership): JsonReply<MembershipOut> {
  const view = membershipView(visit, row)
  return { json: view, etag: `${row.version}.${view.active ? 'active' : 'ended'}` }
}

const member: Resource<GroupVisit & UserVisit> = {
  versioned: true,
  GET: operation({
    summary: 'Get a membership',
    allow: admins,
    output: membershipOut,
    handle: async (visit) =>
      membershipReply(visit, await memberships.getMembership(visit.ctx, await membershipKeyOf(visit))),
  }),
  PUT: operation({
    summary: 'Add a user to the group, for good or until a time',
    allow: admins,
    body: json(
      z.strictObject({
        ...ignored('url', 'group', 'user', 'active'),
        not_after: time.nullable().default(null),
      }),
    ),
    output: membershipOut,
    async handle(visit, { actor, body }) {
      const check = precondition(visit.request)
      const saved = await memberships.putMembership(
        visit.ctx,
        actor,
        await membershipKeyOf(visit),
        body.not_after,
        check,
      )
      return savedReply(saved.created, membershipReply(visit, saved.row))
    },
  }),
  DELETE: operation({
    summary: 'Take a user out of the group, and end the tickets that rest on it',
    allow: admins,
    async handle(visit, { actor }) {
      await memberships.deleteMembership(
        visit.ctx,
        actor,
        await membershipKeyOf(visit),
        precondition(visit.request),
      )
      return noContent()
    },
  }),
}

export const members: Resource<GroupVisit> = {
  lookup: param('user', nameUser, member),
  GET: operation({
    summary: "List the group's members",
    allow: admins,
    query: pageQuery,
    output: listOut(membershipOut),
    load: ({ ctx, group }, { query }) =>
      ctx.db.defer(memberships.listMemberships({ group: group.id }, query)),
    async handle(visit, { loaded }) {
      requireExisting('group', await visit.group.row.get())
      return listReply(visit, await loaded.get(), membershipView)
    },
  }),
}

export const groupsOfUser: Resource<UserVisit> = {
  GET: operation({
    summary: "List a user's groups",
    allow: accountReaders,
    query: pageQuery,
    output: listOut(membershipOut),
    async handle(visit, { query }) {
      const { id: user } = await requireUser(visit)
      return listReply(
        visit,
        await visit.ctx.db.read(memberships.listMemberships({ user }, query)),
        membershipView,
      )
    },
  }),
}
