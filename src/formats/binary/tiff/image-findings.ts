// The settings of an image come from several parts that know nothing of each other, and that often repeat each
// other. This is what the readers of those parts share, in a TIFF, a JPEG or a PNG.

import type { Cursor, NumberType } from '../../bytes/cursor.ts'
import { type Findings, rounded, type Setting } from '../../findings.ts'
import { isLength } from '../../settings/derived.ts'
import { parseDate } from '../../values/dates.ts'

export const MICROMETRES_PER_INCH = 25_400
// No printer or flatbed scanner is as fine as 5080 dots per inch.
const FINEST_PRINTED_MICROMETRES = 5

const minuteOf = (time: string): string => time.split(/\D+/, 5).map(Number).join()

export class ImageFindings {
  readonly found: Findings
  /** In pixels, or NaN while it is unknown. */
  width = Number.NaN
  /** In pixels for each unit, as the standard tag gives it. Vendors differ in the unit that they mean. */
  resolution = Number.NaN
  /** As the standard tag gives it. It settles the order of day and month in other dates. */
  dateTime = ''
  readonly #derived: Findings
  readonly #known = new Set<string>()

  constructor(found: Findings) {
    this.found = found
    this.#derived = found.group('Derived')
  }

  /** The first size that is a length counts. */
  pixelSize(size: number | undefined, unit: string): void {
    if (isLength(unit)) this.#measure('PixelSize', size, unit)
  }

  /** Says that pixels have no size, as in a diffraction pattern, whatever later parts claim. */
  noPixelSize(): void {
    this.#known.add('PixelSize')
  }

  /** Most programs write a resolution for printing, which says nothing about the sample. */
  dotSize(micrometres: number): void {
    if (micrometres < FINEST_PRINTED_MICROMETRES) this.pixelSize(rounded(micrometres), 'µm')
  }

  magnification(times: number | undefined): void {
    this.#measure('Magnification', times, 'x')
  }

  manufacturer(name: string): void {
    this.#derive('Manufacturer', name)
  }

  /**
   * The first text that is a date counts. If it has an offset and `byClock` is the same time without one, both
   * count, so that the day as it is written finds the image in any time zone.
   */
  acquired(written = '', byClock = this.dateTime): void {
    const when = written.trim()
    if (parseDate(when.slice(0, 100))?.type !== 'date') return
    const local = when.replace(/(?<=:[\d.]{2,12}) ?[+-]\d\d:?\d\d$/, '')
    this.#derive('Acquired', local !== when && minuteOf(local) === minuteOf(byClock) ? [when, local] : when)
  }

  #measure(name: string, value: number | undefined, unit: string): void {
    if (value && value > 0 && Number.isFinite(value)) this.#derive(name, value, unit)
  }

  #derive(name: string, value: Setting, unit?: string): void {
    if (!this.#known.has(name)) this.#derived.add(name, value, unit)
    this.#known.add(name)
  }
}

/** The settings of a binary structure. Text is given by its encoding and its length in bytes. */
export type Structure = readonly (readonly [
  offset: number,
  name: string,
  type: NumberType | readonly ['text' | 'utf16', number],
  unit?: string,
])[]

export function addStructure(found: Findings, cursor: Cursor, structure: Structure): void {
  for (const [offset, name, type, unit] of structure) {
    cursor.to(offset)
    found.add(
      name,
      typeof type === 'string' ? cursor.number(type) : cursor[type[0]](type[1]) || undefined,
      unit,
    )
  }
}
