import type * as z from 'zod'
import type { KnownCaller } from '../../auth/caller.ts'
import { mayListTrash, mayUseItem } from '../../auth/policy/item-policy.ts'
import { timeOut } from '../../contracts/fields.ts'
import { listOut, listReply, numberedPageQuery } from '../../contracts/lists.ts'
import { knownCaller, rule } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation, type Rule } from '../../http/operation.ts'
import { noContent } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import { forbidden } from '../../problem.ts'
import type { Item, ItemRef } from '../../services/items/items.ts'
import {
  findTrashed,
  listTrash,
  notInTrash,
  purgeItem,
  restoreItem,
  TRASHED_FOR,
} from '../../services/items/trash.ts'
import { toRfc3339 } from '../../time.ts'
import { recordOut, recordView, writtenView } from './record.ts'

export interface TrashVisit extends Visit {
  readonly item: ItemRef
}

const trashedOut = recordOut.extend({ deleted_at: timeOut }).meta({ id: 'TrashedItem' })

const trashedView = (visit: Visit, item: Item): z.infer<typeof trashedOut> => ({
  ...recordView(visit, item),
  url: `${visit.origin}/trash/${item.id}`,
  deleted_at: toRfc3339((item.expiresAt ?? 0) - TRASHED_FOR),
})

export const nameTrashed = ({ ctx }: Visit, id: string): Pick<TrashVisit, 'item'> => ({
  item: ctx.db.defer(findTrashed(id.toLowerCase())),
})

export const mayInTrash = (
  use: 'oversee' | 'control',
): Rule<TrashVisit, { caller: KnownCaller; item: Item }> => ({
  who: "the item's owner and admins",
  async check(visit) {
    const caller = await knownCaller(visit)
    const item = await visit.item.get()
    if (item && mayUseItem(caller, use, item)) return { caller, item }
    if (!item || !(mayUseItem(caller, 'oversee', item) || mayUseItem(caller, 'control', item)))
      throw notInTrash()
    throw forbidden('This needs a credential whose scope covers it.')
  },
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
