import * as z from 'zod'
import { userChanges } from '../../../contracts/accounts/fields.ts'
import { requireUserId, type UserVisit } from '../../../contracts/accounts/named-user.ts'
import { accountEditors, accountReaders } from '../../../contracts/accounts/rules.ts'
import * as field from '../../../contracts/fields.ts'
import { savedReply } from '../../../contracts/replies.ts'
import { admins } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Ref } from '../../../db/database.ts'
import { json } from '../../../http/bodies/body.ts'
import { precondition } from '../../../http/conditions.ts'
import { type Operation, operation } from '../../../http/operation.ts'
import { type JsonReply, noContent } from '../../../http/reply.ts'
import type { Resource } from '../../../http/resource.ts'
import { deleteUser, findUser, saveUser, type User } from '../../../services/accounts/users.ts'
import { requireExisting, restoreRetired } from '../../../services/retired-ids.ts'
import { toRfc3339 } from '../../../time.ts'
import { invitationsOfUser } from '../invitations.ts'
import { groupsOfUser } from '../members.ts'
import { keys, sessions, tickets } from './credentials.ts'
import { identities } from './identities.ts'
import { password } from './password.ts'
import { applicationPreferences, instrumentPreferences } from './preferences.ts'
import { usage } from './usage.ts'

export const userOut = z
  .object({
    id: z.string(),
    url: z.url(),
    name: z.string().nullable(),
    email: z.string().nullable(),
    admin: z.boolean(),
    disabled: z.boolean(),
    quota_bytes: z.int().nullable(),
    has_password: z.boolean(),
    created_at: field.timeOut,
  })
  .meta({ id: 'User' })
type UserOut = z.infer<typeof userOut>

export const userView = ({ origin }: Visit, row: User): UserOut => ({
  id: row.id,
  url: `${origin}/users/${row.id}`,
  name: row.name,
  email: row.email,
  admin: row.admin,
  disabled: row.disabled,
  quota_bytes: row.quotaBytes,
  has_password: row.passwordHash !== null,
  created_at: toRfc3339(row.createdAt),
})

const userReply = (visit: Visit, row: User): JsonReply<UserOut> => ({
  json: userView(visit, row),
  etag: row.version,
})

const loadUser = ({ ctx, user }: UserVisit): Ref<User | undefined> => ctx.db.defer(findUser(user.sql))

const saving = (
  summary: string,
  replace: boolean,
  schema: z.ZodType<z.infer<typeof userChanges>>,
): Operation<UserVisit> =>
  operation({
    summary,
    allow: accountEditors,
    body: json(schema),
    output: userOut,
    load: loadUser,
    async handle(visit, { actor, body, loaded }) {
      const { name, email, admin, disabled, quota_bytes: quotaBytes } = body
      const saved = await saveUser(
        visit.ctx,
        actor,
        { id: await requireUserId(visit), row: loaded },
        {
          changes: { name, email, admin, disabled, quotaBytes },
          password: body.password,
          replace,
          precondition: precondition(visit.request),
        },
      )
      return savedReply(saved.created, userReply(visit, saved.row))
    },
  })

const restore: Resource<UserVisit> = {
  POST: operation({
    summary: 'Bring back a deleted user, without password or rights',
    allow: admins,
    output: userOut,
    load: loadUser,
    handle: async (visit, { actor, loaded }) =>
      userReply(visit, await restoreRetired(visit.ctx, actor, 'user', loaded)),
  }),
}

export const user: Resource<UserVisit> = {
  versioned: true,
  exports: {
    usage,
    groups: groupsOfUser,
    identities,
    invitations: invitationsOfUser,
    keys,
    password,
    prefs: applicationPreferences,
    restore,
    'service-prefs': instrumentPreferences,
    sessions,
    tickets,
  },
  GET: operation({
    summary: 'Get a user',
    allow: accountReaders,
    output: userOut,
    load: loadUser,
    handle: async (visit, { loaded }) => userReply(visit, requireExisting('user', await loaded.get())),
  }),
  PUT: saving(
    'Create or replace a user',
    true,
    userChanges.extend(field.ignored('id', 'url', 'has_password', 'created_at')),
  ),
  PATCH: saving('Change a user', false, userChanges),
  DELETE: operation({
    summary: 'Delete a user who owns no data',
    allow: admins,
    load: loadUser,
    async handle({ ctx, request }, { actor, loaded }) {
      await deleteUser(ctx, actor, loaded, precondition(request))
      return noContent()
    },
  }),
}
