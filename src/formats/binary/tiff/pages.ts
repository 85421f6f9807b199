// Finds the main image of a TIFF. Only the first two directories are read, however many frames follow.

import { isFault } from '../../faults.ts'
import type { Source } from '../../source.ts'
import { Directory } from './directory.ts'
import { TAG } from './tags.ts'
import { isJpk } from './vendors/probes.ts'

const REDUCED = 1
const MAX_THUMBNAIL_SIDE = 256

export interface Pages {
  readonly main: Directory
  /** The thumbnail before the main image, or else the image after it. Some vendors put their tags there. */
  readonly other?: Directory
  readonly hasMore: boolean
}

export async function readPages(source: Source): Promise<Pages> {
  const first = await Directory.first(source)
  try {
    const second = first.next ? await first.at(first.next) : undefined
    if (!second?.has(TAG.ImageWidth)) return { main: first, hasMore: false }
    const [one, two] = [await describe(first), await describe(second)]
    const isSmaller = one.side <= MAX_THUMBNAIL_SIDE && one.side < two.side
    if (!two.isReduced && (one.isReduced || isSmaller || isJpk(first)))
      return { main: second, other: first, hasMore: second.next !== 0 }
    return { main: first, other: second, hasMore: !two.isReduced || second.next !== 0 }
  } catch (error) {
    // Some writers leave a stray number where the chain should end.
    if (isFault(error)) return { main: first, hasMore: false }
    throw error
  }
}

const describe = async (page: Directory): Promise<{ side: number; isReduced: boolean }> => ({
  side: Math.max((await page.number(TAG.ImageWidth)) ?? 0, (await page.number(TAG.ImageLength)) ?? 0),
  isReduced: (((await page.number(TAG.NewSubfileType)) ?? 0) & REDUCED) !== 0,
})
