// The kinds of item that the storage benchmark uploads.

import { UPLOADS } from '../harness/settings.ts'
import { documentOf, drawFor } from '../search/documents.ts'

export interface Kind {
  readonly name: string
  readonly uploads: number
  readonly describe: (number: number) => object
  /** A key that the document with this number has. */
  readonly keyOf: (number: number) => string
}

const SECTIONS = 40
const SETTINGS = 25

/** As in a raw file's settings, some values never change, some are among a few, and some are measured. */
function settingOf(number: number, at: number): string | number {
  const draw = (choices: number): number => drawFor(number, `setting ${at}`, choices)
  const values = [
    `mode ${at}`,
    draw(4),
    `option ${draw(12)}`,
    `${draw(300) / 10} kV`,
    `${draw(1_000_000) / 1000} mm`,
  ]
  return values[at % values.length] ?? ''
}

function wide(name: string, keyOf: (number: number, at: number) => string): Kind {
  const section = (number: number, first: number): object =>
    Object.fromEntries(
      Array.from({ length: SETTINGS }, (_, at) => [keyOf(number, first + at), settingOf(number, first + at)]),
    )
  return {
    name,
    // These are slow to upload, and at the usual setting this many already fill several blocks.
    uploads: Math.ceil(0.4 * UPLOADS),
    describe: (number) =>
      Object.fromEntries(
        Array.from({ length: SECTIONS }, (_, at) => [`Section${at}`, section(number, at * SETTINGS)]),
      ),
    keyOf: (number) => keyOf(number, SETTINGS - 1),
  }
}

export const USUAL: Kind = { name: '30 fields', uploads: UPLOADS, describe: documentOf, keyOf: () => 'WD' }
export const WIDE = wide('1,000 shared fields', (_number, at) => `Setting${at}`)
export const SCATTERED = wide('1,000 keys of its own', (number, at) => `Setting${at}Of${number}`)
