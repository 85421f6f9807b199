import type { ItemVisit } from '../../contracts/items/named-item.ts'
import { anyone } from '../../contracts/rules.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { notFound } from '../../problem.ts'
import { datasetResponse, JSON_LD } from './record.ts'

export const dataset: Resource<ItemVisit> = {
  GET: operation({
    summary: 'Describe a public item as a schema.org Dataset',
    produces: [JSON_LD],
    allow: anyone,
    async handle(visit) {
      const item = await visit.item.get()
      const response = item && datasetResponse(visit, item)
      if (!response) throw notFound('There is no public item with this id.')
      return response
    },
  }),
}
