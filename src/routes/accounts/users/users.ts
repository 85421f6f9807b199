import { nameUser } from '../../../contracts/accounts/named-user.ts'
import { listOut, listReply, pageQuery } from '../../../contracts/lists.ts'
import { admins, signedIn } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { operation } from '../../../http/operation.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { listUsers } from '../../../services/accounts/users.ts'
import { TAGS } from '../../tags.ts'
import { rosterImport } from './roster.ts'
import { user, userOut, userView } from './user.ts'

export const users: Resource<Visit> = {
  tag: TAGS.accounts,
  access: signedIn,
  lookup: param('user', nameUser, user),
  GET: operation({
    summary: 'List the users',
    allow: admins,
    query: pageQuery,
    output: listOut(userOut),
    load: ({ ctx }, { query }) => ctx.db.defer(listUsers(query)),
    handle: async (visit, { loaded }) => listReply(visit, await loaded.get(), userView),
  }),
  POST: rosterImport,
}
