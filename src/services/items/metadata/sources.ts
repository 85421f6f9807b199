// All that search sees of an item, by where it comes from.

import type { Context } from '../../../context.ts'
import type { Item } from '../../../db/schema/items.ts'
import type { Contents, SOURCES } from '../../../formats/field.ts'
import { isText } from '../../../formats/read-file.ts'
import { SETTINGS_BUDGET } from '../../../formats/source.ts'
import { hasBytes } from '../items.ts'
import { analyseStored } from './documents.ts'
import { readOwnFile, withFile } from './own-file.ts'
import type { Revision } from './revisions.ts'

export type Sourced = Contents & { readonly source: (typeof SOURCES)[number] }

/** `revision` is the item's current one. Text that is its own document is listed once, as the document. */
export async function readSources(
  ctx: Context,
  item: Item,
  revision: Revision | undefined,
): Promise<Sourced[]> {
  const found: Sourced[] = []
  if (revision) found.push({ ...(await analyseStored(ctx, revision)), source: 'document' })
  if (!hasBytes(item)) return found
  if (item.sha256 === revision?.sha256 && (await withFile(ctx, item, SETTINGS_BUDGET, isText))) return found
  const file = await readOwnFile(ctx, item)
  // Whoever sends a sidecar with a file that has no settings needs no warning about it.
  return revision && file.fields.length === 0 && !file.wasStopped
    ? found
    : [...found, { ...file, source: 'file' }]
}
