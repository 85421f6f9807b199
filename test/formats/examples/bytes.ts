// The pieces that the examples of several formats are built from.

import { ramp } from '../example.ts'

export const lines = (...rows: string[]) => `${rows.join('\r\n')}\r\n`

export const utf16 = (text: string) => Buffer.from(text, 'utf16le')

/** The samples of `ramp` with the lowest row first. */
export const rampFromBottom = (width: number, height: number, gain = 1) =>
  Array.from({ length: height }, (_, y) => ramp(width, height, gain).slice(y * width, (y + 1) * width))
    .reverse()
    .flat()
