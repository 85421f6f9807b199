import type { Findings } from './findings.ts'
import type { Curve } from './pictures/curve.ts'
import type { Picture } from './pictures/picture.ts'
import type { Source } from './source.ts'

/** What shows a file's content. Only a picture has `draw`. */
export type View = Picture | Curve

/**
 * A kind of file that instruments write. Its functions may throw `Unreadable`, or the `RangeError` of a buffer
 * that ends too early. What was found until then is kept.
 */
export interface Format {
  /** As users know it, such as "TIFF". */
  readonly name: string
  /** `head` is the start of a file of `size` bytes, and may be empty. This must be quick, and never throw. */
  readonly recognise: (head: Buffer, size: number) => boolean
  /** Adds the file's settings to `found`, the most useful first. */
  readonly read: (source: Source, found: Findings) => Promise<void>
  /** Undefined if the file holds neither a picture nor a curve. */
  readonly view?: (source: Source) => Promise<View | undefined>
}
