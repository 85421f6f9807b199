import type { Canvas } from './canvas.ts'

/** What a file's header tells of its picture. The costly work is left to `draw`. */
export interface Picture {
  readonly width: number
  readonly height: number
  /** Of one sample. */
  readonly bits: number
  /** Whether its contrast is changed for display. */
  readonly stretched?: boolean
  /** Whether the file holds further images. */
  readonly hasMore?: boolean
  /** The file's media type, if a browser can show the file as it is. */
  readonly shownAs?: 'image/png' | 'image/jpeg'
  /** Paints the picture on a new canvas with at most `maxSide` pixels a side. */
  readonly draw: (maxSide: number) => Promise<Canvas>
}
