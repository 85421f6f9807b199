import { param, type Resource } from '../../publisher/resource.ts'
import { nameItem } from '../../routes/data/named-item.ts'
import type { Visit } from '../../routes/visit.ts'
import { item } from './item/actions.ts'
import { exportPage, table } from './search/export.tsx'
import { fields } from './search/fields.tsx'
import { searchPage } from './search/search.tsx'

export const items: Resource<Visit> = {
  exports: { export: exportPage, fields, table },
  lookup: param('id', nameItem, item),
  GET: searchPage,
}
