// The change feed, which lets a client follow what happens to items without searching again.

import * as z from 'zod'
import { timeOut } from '../../contracts/fields.ts'
import { itemUrl, recordOut, recordView } from '../../contracts/items/record.ts'
import { linkHeader, nextUrl, pageQuery } from '../../contracts/lists.ts'
import { searchers } from '../../contracts/search/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { CAUSES } from '../../db/enums.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { ACTION_OF, ACTIONS, type Change, readChanges } from '../../services/items/changes.ts'
import { toRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'

const changeOut = z
  .object({
    seq: z.int(),
    at: timeOut,
    action: z.enum(ACTIONS),
    cause: z.enum(CAUSES),
    id: z.string(),
    url: z.url(),
    item: recordOut.nullable(),
  })
  .meta({ id: 'Change' })

const changeView = (visit: Visit, { seq, at, cause, itemId, item }: Change): z.infer<typeof changeOut> => ({
  seq,
  at: toRfc3339(at),
  action: ACTION_OF[cause],
  cause,
  id: itemId,
  url: itemUrl(visit, itemId),
  item: item && recordView(visit, item),
})

const after = z
  .string()
  .regex(/^\d{0,15}$/, "must be the `after` of an earlier answer, or a change's `seq`")
  .transform(Number)
  .default(0)
  .describe('The `after` of the answer before. Without it, the changes start at the first.')

export const changes: Resource<Visit> = {
  tag: TAGS.search,
  GET: operation({
    summary: 'Follow what was stored, edited or deleted, in the order of commits',
    allow: searchers,
    query: z.strictObject({ after, limit: pageQuery.shape.limit }),
    output: z.object({ items: z.array(changeOut), next: z.url().nullable(), after: z.int() }),
    async handle(visit, { actor, query }) {
      const page = await readChanges(visit.ctx, actor, query)
      const next = page.more ? nextUrl(visit, 'after', String(page.after)) : null
      const items = page.rows.map((change) => changeView(visit, change))
      return { json: { items, next, after: page.after }, headers: linkHeader(next) }
    },
  }),
}
