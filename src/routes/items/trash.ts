import type * as z from 'zod'
import { mayListTrash } from '../../auth/policy/item-policy.ts'
import { timeOut } from '../../contracts/fields.ts'
import { mayInTrash, nameTrashed, type TrashVisit } from '../../contracts/items/named-item.ts'
import { recordOut, recordView, writtenView } from '../../contracts/items/record.ts'
import { listOut, listReply, numberedPageQuery } from '../../contracts/lists.ts'
import { rule } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Item } from '../../db/schema/items.ts'
import { operation } from '../../http/operation.ts'
import { noContent } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import { listTrash, purgeItem, restoreItem, TRASHED_FOR } from '../../services/items/trash.ts'
import { toRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'

const trashedOut = recordOut.extend({ deleted_at: timeOut }).meta({ id: 'TrashedItem' })

const trashedView = (visit: Visit, item: Item): z.infer<typeof trashedOut> => ({
  ...recordView(visit, item),
  url: `${visit.origin}/trash/${item.id}`,
  deleted_at: toRfc3339((item.expiresAt ?? 0) - TRASHED_FOR),
})

const restore: Resource<TrashVisit> = {
  POST: operation({
    summary: 'Take an item back out of the trash',
    allow: mayInTrash('control'),
    output: recordOut,
    handle: async (visit, { actor }) => ({
      json: writtenView(visit, actor.caller, await restoreItem(visit.ctx, actor.caller, visit.item), {}),
    }),
  }),
}

const trashed: Resource<TrashVisit> = {
  exports: { restore },
  GET: operation({
    summary: 'Get the record of an item in the trash',
    allow: mayInTrash('oversee'),
    output: trashedOut,
    handle: (visit, { actor }) => ({ json: trashedView(visit, actor.item) }),
  }),
  DELETE: operation({
    summary: 'Delete an item for good',
    allow: mayInTrash('control'),
    async handle({ ctx, item }, { actor }) {
      await purgeItem(ctx, actor.caller, item)
      return noContent()
    },
  }),
}

export const trash: Resource<Visit> = {
  tag: TAGS.store,
  lookup: param('id', nameTrashed, trashed),
  GET: operation({
    summary: "List the items in your trash, or for an admin in everyone's",
    allow: rule("a user's password, session or reading key", mayListTrash),
    query: numberedPageQuery,
    output: listOut(trashedOut),
    handle: async (visit, { actor, query }) =>
      listReply(visit, await visit.ctx.db.read(listTrash(actor, query)), trashedView),
  }),
}
