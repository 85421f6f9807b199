// The terms that a facility starts with.

import { CONTAINERS } from './containers.ts'
import { HEADERS } from './headers.ts'
import { IMAGES } from './images.ts'
import { SPECTRA } from './spectra.ts'
import { type Dialect, plain, preferred, TERMS, type TermKey } from './term-key.ts'
import { TEXT } from './text.ts'
import { VOLUMES } from './volumes.ts'

/** A reader puts under `Derived` what it has to work out, such as a pixel size from a length and a count. */
const DERIVED: Dialect = {
  beam_voltage: preferred(plain('Derived.BeamVoltage')),
  magnification: preferred(plain('Derived.Magnification')),
  pixel_size: preferred(plain('Derived.PixelSize')),
  // A Nanonis scan also has the integration time of a spectroscopy that it did not run.
  exposure_time: preferred(plain('Derived.TimePerPixel')),
  wavelength: preferred(plain('Derived.Wavelength', 'Derived.LaserWavelength')),
  acquired: preferred(plain('Derived.Acquired')),
}

const DIALECTS = [TEXT, DERIVED, IMAGES, CONTAINERS, HEADERS, VOLUMES, SPECTRA]

export const STANDARD_TERMS: Readonly<Record<string, readonly TermKey[]>> = Object.fromEntries(
  TERMS.map((term) => [term, DIALECTS.flatMap((dialect) => dialect[term] ?? [])]),
)
