// Keeps a term to a format's real setting. A camera's file has a `PixelSize` of its own beside the picture's, and
// only the second may count for `pixel_size`.

import { SHARD_ITEMS } from '../../db/schema/search.ts'
import { SOURCES } from '../../formats/field.ts'
import type { Meaning } from '../../query/places.ts'
import type { Column } from '../store/column.ts'
import { sourceAt } from '../store/store.ts'

/** Takes the entries that do not count out of the columns that one block has under a key. */
export function leaveOutNamesakes(found: readonly { column: Column; meaning: Meaning }[]): void {
  const preferred = found.filter(({ meaning }) => meaning.standing === 'preferred')
  const doubtful = found.filter(
    ({ meaning: { standing, literal } }) =>
      literal !== 'everywhere' && (standing === 'namesake' || (standing === 'plain' && preferred.length > 0)),
  )
  if (doubtful.length === 0) return

  // For each item, a bit for each source that has a preferred key.
  const settled = new Uint8Array(SHARD_ITEMS)
  for (const { column } of preferred) {
    const ordinals = column.ordinals()
    column.items.forEach((item, at) => {
      settled[item] = (settled[item] as number) | (1 << sourceAt(ordinals[at] as number))
    })
  }
  for (const { column, meaning } of doubtful) {
    column.narrow((item, ordinal) => {
      const source = sourceAt(ordinal)
      if (meaning.literal === 'in documents' && SOURCES[source] !== 'file') return true
      return meaning.standing === 'plain' && ((settled[item] as number) & (1 << source)) === 0
    })
  }
}
