// All that search sees of an item, by where it comes from.

import type { Context } from '../../../context.ts'
import type { Item } from '../../../db/schema/items.ts'
import { type Contents, SOURCES } from '../../../formats/field.ts'
import { isText } from '../../../formats/read-file.ts'
import { SETTINGS_BUDGET } from '../../../formats/source.ts'
import { Problem } from '../../../problem.ts'
import { hasBytes } from '../items.ts'
import { analyseStored } from './documents.ts'
import { readOwnFile, withFile } from './own-file.ts'
import type { Revision } from './revisions.ts'

export type Sourced = Contents & { readonly source: (typeof SOURCES)[number] }

const UNREAD = 'The file could not be read just now, so its settings are not listed.'

/**
 * `revision` is the item's current one. If the file is lost, or storage fails for a caller who `makesDo`, there is a
 * warning in place of the file's settings.
 */
export async function readSources(
  ctx: Context,
  item: Item,
  revision: Revision | undefined,
  makesDo = false,
): Promise<Sourced[]> {
  const document = revision && (await analyseStored(ctx, revision))
  const file = await ownContents(ctx, item, revision).catch((error: unknown): Contents => {
    if (error instanceof Problem && !makesDo) throw error
    ctx.later(Promise.reject(error))
    return { fields: [], prose: [], warnings: [UNREAD] }
  })
  const bySource = { document, file }
  return SOURCES.flatMap((source) => (bySource[source] ? [{ ...bySource[source], source }] : []))
}

async function ownContents(
  ctx: Context,
  item: Item,
  revision: Revision | undefined,
): Promise<Contents | undefined> {
  if (!hasBytes(item)) return undefined
  // Text that is its own document is listed once, as the document.
  if (item.sha256 === revision?.sha256 && (await withFile(ctx, item, SETTINGS_BUDGET, isText)))
    return undefined
  const file = await readOwnFile(ctx, item)
  // Whoever sends a sidecar with a file that has no settings needs no warning about it.
  return revision && file.fields.length === 0 && !file.wasStopped ? undefined : file
}
