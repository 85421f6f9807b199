import { nameItem } from '../../contracts/items/named-item.ts'
import type { Visit } from '../../contracts/visit.ts'
import { param, type Resource } from '../../http/resource.ts'
import { exportPage, table } from '../search/export.tsx'
import { fields } from '../search/fields.tsx'
import { searchPage } from '../search/search.tsx'
import { item } from './item/actions.ts'

export const items: Resource<Visit> = {
  exports: { export: exportPage, fields, table },
  lookup: param('id', nameItem, item),
  GET: searchPage,
}
