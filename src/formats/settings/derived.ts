// The settings that several formats work out from others, and put into the group `Derived`.

import { type Findings, rounded } from '../findings.ts'
import { knownUnit } from '../values/units.ts'

export const isLength = (unit = ''): boolean => knownUnit(unit)?.dimension === 'm1'

/** Adds nothing unless the file is calibrated in a length. */
export function addPixelSize(found: Findings, size: number, unit: string | undefined): void {
  if (size > 0 && isLength(unit)) found.group('Derived').add('PixelSize', rounded(size), unit)
}

/** Light microscopes often know an objective only by a name such as `Plan Apo 60x` or `PL APO 63.0x1.40 OIL`. */
export function addMagnification(found: Findings, objective = ''): void {
  const times = /(?<![\d.])(\d{1,3}(?:\.\d{1,2})?) ?x/i.exec(objective)?.[1]
  found.group('Derived').add('Magnification', Number(times), 'x')
}

/** A wavenumber may be rounded to a tenth, so a sixth digit would make 785 nm into 784.997 nm. */
export const nanometresOf = (perCentimetre: number): number => Number((1e7 / perCentimetre).toPrecision(5))

export function addLaserWavelength(found: Findings, perCentimetre: number): void {
  found.group('Derived').add('LaserWavelength', nanometresOf(perCentimetre), 'nm')
}
