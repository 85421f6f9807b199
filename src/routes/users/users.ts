import { operation } from '../../publisher/operation.ts'
import { param, type Resource } from '../../publisher/resource.ts'
import { listUsers } from '../../services/users.ts'
import { listOf, listReply, pageQuery } from '../lists.ts'
import { admins, signedIn } from '../rules.ts'
import type { Visit } from '../visit.ts'
import { nameUser } from './named-user.ts'
import { rosterImport } from './roster.ts'
import { user, userOut, userView } from './user.ts'

export const users: Resource<Visit> = {
  access: signedIn,
  lookup: param('user', nameUser, user),
  GET: operation({
    summary: 'List the users',
    allow: admins,
    query: pageQuery,
    output: listOf(userOut),
    load: ({ ctx }, { query }) => ctx.db.defer(listUsers(query)),
    handle: async (visit, { loaded }) => listReply(visit, await loaded.get(), userView),
  }),
  POST: rosterImport,
}
