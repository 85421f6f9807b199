import type { Child } from 'hono/jsx'
import type { Visit } from '../../routes/visit.ts'
import type { Item } from '../../services/items.ts'

/** A card that shows the item's content, or null. For a visitor who may read the item. */
export async function previewOf(_visit: Visit, _item: Item): Promise<Child> {
  return null
}
