// FITS files hold the images, spectra and tables of astronomy, and those of many scientific cameras.

import { DAY } from '../../../time.ts'
import { contentOf, isGzip, peek } from '../../bytes/gzipped.ts'
import { type Findings, rounded, wallTime } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { isLength } from '../../settings/derived.ts'
import { parseFits } from '../../text/kinds/fits.ts'
import { parseDate } from '../../values/dates.ts'
import { viewOfUnit } from './picture.ts'
import { imageCardsOf, isTiled, tiledPicture } from './tiles.ts'
import { CARD_BYTES, type Unit, unitsOf } from './units.ts'

const SIGNATURE = /^SIMPLE {2}= +[TF][^\r\n]*$/
// A header that was saved as text has a line end by then.
const SIGNATURE_BYTES = 2 * CARD_BYTES
const GZIPPED_SETTINGS_BYTES = 1024 * 1024

const DATES = ['DATE-OBS', 'DATE_OBS', 'DATEOBS', 'DATE-BEG', 'DATE-AVG', 'OBS-DATE', 'OBS_DATE', 'T_OBS']
const TIMES = ['TIME-OBS', 'TIME_OBS', 'UTSTART', 'UT', 'UTC']
// The standard's spelling until 1999, in which the day is first. Cameras went on using it.
const OLD_DATE = /^(\d\d)\/(\d\d)\/(\d\d|\d{4})$/
const MJD_EPOCH = Date.UTC(1858, 10, 17)

export const fits: Format = {
  name: 'FITS',

  recognise: (head, size) =>
    SIGNATURE.test(peek(head).toString('latin1', 0, SIGNATURE_BYTES)) &&
    // A short header without its end was saved as text too.
    (isGzip(head) || size > head.length || head.includes('END'.padEnd(CARD_BYTES))),

  async read(file, found) {
    const source = await contentOf(file, GZIPPED_SETTINGS_BYTES)
    const isPartial = isGzip(await file.head()) && source.size === GZIPPED_SETTINGS_BYTES
    let name = 'Primary'
    let acquired: string | undefined
    for await (const unit of unitsOf(source)) {
      if (isPartial && unit.offset === undefined) return
      if (!acquired) {
        acquired = acquiredOf(unit)
        found.group('Derived').add('Acquired', acquired)
      }
      addWavelength(found, unit)
      const cards = (isTiled(unit) ? imageCardsOf(unit) : unit.cards).map(withIsoDate)
      found.group(name).embed(cards.join('\n'), parseFits)
      name = 'Extension'
    }
  },

  async view(file) {
    const source = await contentOf(file)
    for await (const unit of unitsOf(source)) {
      if (isTiled(unit)) return tiledPicture(source, unit)
      const view = await viewOfUnit(source, unit)
      if (view) return view
    }
    return undefined
  },
}

function isoDate(date: string): string {
  const [, day, month, year] = OLD_DATE.exec(date) ?? []
  if (!year) return date.replace(/_TAI$/, '')
  const century = year.length > 2 ? '' : Number(year) < 50 ? '20' : '19'
  return Number(month) > 12 ? `${century}${year}-${day}-${month}` : `${century}${year}-${month}-${day}`
}

const withIsoDate = (card: string): string =>
  card.replace(/(?<=^[^=]*= *')\d\d\/\d\d\/\d{2,4}(?= *')/, isoDate)

/** FITS gives times in UTC, or in a scale that is within about a minute of it. */
function acquiredOf(unit: Unit): string | undefined {
  const date = DATES.map((key) => isoDate(unit.text(key))).find((text) => parseDate(text)?.type === 'date')
  if (!date) {
    const days = unit.number('MJD-OBS')
    const time = days ? wallTime(MJD_EPOCH + days * DAY) : undefined
    return time && `${time}Z`
  }
  const time = TIMES.map((key) => unit.text(key)).find((text) => /^\d\d?:\d\d:[\d.]+$/.test(text))
  const when = time && !date.includes(':') ? `${date} ${time}` : date
  return /[ T]\d\d?:\d\d(?::[\d.]+)?$/.test(when) ? `${when}Z` : when
}

/** Solar telescopes name the unit in another card, or as a power of ten of a metre, or mean ångströms. */
function addWavelength(found: Findings, unit: Unit): void {
  const wavelength = unit.number('WAVELNTH')
  if (!wavelength) return
  const card = unit.cards.find((text) => text.startsWith('WAVELNTH')) ?? ''
  const stated =
    unit.text('WAVEUNIT').toLowerCase() || (/\/ *\[(\w+)\]|\((\w+)\)$/.exec(card)?.slice(1).join('') ?? '')
  const derived = found.group('Derived')
  if (/^-\d+$/.test(stated)) derived.add('Wavelength', rounded(wavelength * 10 ** (Number(stated) + 9)), 'nm')
  else if (!stated || isLength(stated)) derived.add('Wavelength', wavelength, stated || 'Å')
}
