import type { ItemVisit } from '../../contracts/items/named-item.ts'
import { anyone } from '../../contracts/rules.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { notFound } from '../../problem.ts'
import { TAGS } from '../tags.ts'
import { JSON_LD, schemaOrgResponse } from './record.ts'

export const schemaOrg: Resource<ItemVisit> = {
  tag: TAGS.sharing,
  GET: operation({
    summary: 'Describe a public item as a schema.org Dataset',
    produces: [JSON_LD],
    allow: anyone,
    async handle(visit) {
      const item = await visit.item.get()
      const response = item && schemaOrgResponse(visit, item)
      if (!response) throw notFound('There is no public item with this id.')
      return response
    },
  }),
}
