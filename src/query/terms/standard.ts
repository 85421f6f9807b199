// The terms that a facility starts with.

import { HDF5 } from './hdf5.ts'
import { IMAGES } from './images.ts'
import { OPTICS_AND_PROBES } from './optics-and-probes.ts'
import { type Dialect, plain, preferred, TERMS, type TermKey } from './term-key.ts'
import { TEXT } from './text.ts'
import { VOLUMES } from './volumes.ts'
import { ZIPS_AND_HEADERS } from './zips-and-headers.ts'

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

const DIALECTS = [TEXT, DERIVED, IMAGES, HDF5, ZIPS_AND_HEADERS, VOLUMES, OPTICS_AND_PROBES]

export const STANDARD_TERMS: Readonly<Record<string, readonly TermKey[]>> = Object.fromEntries(
  TERMS.map((term) => [term, DIALECTS.flatMap((dialect) => dialect[term] ?? [])]),
)
