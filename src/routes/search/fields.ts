import * as z from 'zod'
import { mayReadMetadata } from '../../auth/policy/item-policy.ts'
import { listReply, pageQuery } from '../../contracts/lists.ts'
import { whoever } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { listKeys } from '../../services/search/fields.ts'
import { prepareSearch } from '../../services/search/prepare.ts'
import { fieldType } from '../items/metadata/field-view.ts'
import { TAGS } from '../tags.ts'

const keyOut = z
  .object({
    key: z.string(),
    path: z.array(z.string()),
    types: z.array(fieldType),
    units: z.array(z.string()),
  })
  .meta({ id: 'FieldKey' })

export const fields: Resource<Visit> = {
  tag: TAGS.search,
  GET: operation({
    summary: 'List the keys of the metadata that you may read',
    allow: whoever('a credential that may read metadata; anyone, for public items', mayReadMetadata),
    query: pageQuery.extend({
      cursor: z.string().max(8000).optional(),
      containing: z.string().optional().describe('Only the keys that contain this.'),
    }),
    output: z.object({ items: z.array(keyOut), next: z.url().nullable(), complete: z.boolean() }),
    load: (visit) => prepareSearch(visit),
    async handle(visit, { actor, query, loaded }) {
      const page = await listKeys(visit.ctx, actor, loaded, query)
      const reply = listReply(visit, page, (_visit, { key, path, types, units }) => ({
        key,
        path: [...path],
        types: [...types].sort(),
        units: [...units].sort(),
      }))
      return { ...reply, json: { ...reply.json, complete: page.complete } }
    },
  }),
}
