// Looks up the item that a path names, in the store or in the trash, and says who may use it.

import type { KnownCaller } from '../../auth/caller.ts'
import { type ItemUse, isPublic, mayUseItem } from '../../auth/policy/item-policy.ts'
import type { Ref } from '../../db/database.ts'
import type { Item } from '../../db/schema/items.ts'
import type { Rule } from '../../http/operation.ts'
import { OPTIONAL_CREDENTIAL } from '../../http/wire.ts'
import { forbidden } from '../../problem.ts'
import type { ItemRef } from '../../services/items/items.ts'
import { findItemFor, noSuchItem } from '../../services/items/items.ts'
import { findTrashed, notInTrash } from '../../services/items/trash.ts'
import { knownCaller } from '../rules.ts'
import type { Visit } from '../visit.ts'

export interface ItemVisit extends Visit {
  readonly itemId: string
  readonly item: Ref<(Item & { shared: boolean }) | undefined>
}

export function nameItem({ ctx, auth }: Visit, segment: string): Pick<ItemVisit, 'itemId' | 'item'> {
  const itemId = segment.toLowerCase()
  return { itemId, item: ctx.db.defer(findItemFor(itemId, auth.presentedUser)) }
}

const WHO: Record<ItemUse, string> = {
  see: "whoever may read the item, and its service's key",
  read: "the item's owner, those it is shared with, their tickets for it, and admins; anyone, once it is public",
  inspect: "the item's owner and admins",
  write: "the item's owner, their tickets from its service, that service's key, and admins",
  control: "the item's owner and admins",
  share: "the item's owner and admins",
  oversee: "the item's owner and admins",
}

/** A caller who may neither see nor write the item gets 404, and so cannot learn that it exists. */
export const may = (use: ItemUse): Rule<ItemVisit, { caller: KnownCaller; item: Item }> => ({
  who: WHO[use],
  async check(visit) {
    const caller = await knownCaller(visit)
    const item = await visit.item.get()
    if (item && mayUseItem(caller, use, item)) return { caller, item }
    if (!item || !(mayUseItem(caller, 'see', item) || mayUseItem(caller, 'write', item))) throw noSuchItem()
    throw forbidden(`This is for ${WHO[use]}, with a credential whose scope covers it.`)
  },
})

/** For the two uses that need no credential once an item is public. */
export function mayView(use: 'see' | 'read'): Rule<ItemVisit, { item: Item }> {
  const otherwise = may(use)
  return {
    who: otherwise.who,
    schemes: OPTIONAL_CREDENTIAL,
    async check(visit) {
      await visit.auth.caller()
      const item = await visit.item.get()
      return item && isPublic(item) ? { item } : otherwise.check(visit)
    },
  }
}

export interface TrashVisit extends Visit {
  readonly item: ItemRef
}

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
