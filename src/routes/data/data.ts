import * as z from 'zod'
import { mayStore } from '../../auth/item-policy.ts'
import { unreadable } from '../../problem.ts'
import { bodyChunks } from '../../publisher/body.ts'
import { operation } from '../../publisher/operation.ts'
import { created } from '../../publisher/reply.ts'
import { param, type Resource } from '../../publisher/resource.ts'
import { reserve } from '../../services/items.ts'
import { userId } from '../fields.ts'
import { rule } from '../rules.ts'
import { searchItems } from '../search/results.ts'
import type { Visit } from '../visit.ts'
import { item } from './item.ts'
import { nameItem } from './named-item.ts'
import { itemName, recordOut, recordView } from './record.ts'

export const data: Resource<Visit> = {
  lookup: param('id', nameItem, item),
  GET: searchItems,
  POST: operation({
    summary: 'Reserve an item',
    allow: rule('a credential that may write', mayStore),
    query: z.strictObject({ name: itemName.optional(), owner: userId.optional() }),
    output: recordOut,
    async handle(visit, { actor, query }) {
      // To answer 201 to a body would tell its sender that we have it.
      const detail =
        'Nothing was stored. POST /data without a body, then PUT the bytes to the URL that it gives.'
      await bodyChunks(visit.request, 0, () => unreadable('unexpected_body', detail)).next()
      return created(recordView(visit, await reserve(visit.ctx, actor, query)))
    },
  }),
}
