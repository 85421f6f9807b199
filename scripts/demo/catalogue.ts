// The users, instruments and measurements of the demo facility. All of them are made up.

import { cells, HEIGHT, lattice, particles, WIDTH } from './images.ts'
import { seeded } from './random.ts'
import { emsa, emsaHeader, raman } from './spectra.ts'

export const USERS = {
  researcher: 'Demo Researcher',
  student: 'Demo Student',
  manager: 'Demo Instrument Manager',
}

export const INSTRUMENTS = {
  'sem-1': { title: 'Demo SEM', description: 'A synthetic field-emission SEM with an X-ray detector.' },
  'tem-1': { title: 'Demo TEM', description: 'A synthetic 200 kV TEM for lattice imaging.' },
  'raman-1': {
    title: 'Demo Raman microscope',
    description: 'A synthetic spectrometer, open to all.',
    open: true,
  },
  'confocal-1': {
    title: 'Demo confocal',
    description: 'A synthetic three-channel laser scanning microscope.',
  },
  'xrd-1': { title: 'Demo diffractometer', description: 'A synthetic powder diffractometer, switched off.' },
}

export interface Measurement {
  readonly owner: keyof typeof USERS
  readonly service: keyof typeof INSTRUMENTS
  readonly name: string
  readonly content: string | Uint8Array
  /** Each instrument writes its own format, with its own names for things. */
  readonly metadata: string
}

const json = (document: object): string => JSON.stringify({ ...document, synthetic: true }, null, 2)

export function* measurements(): Generator<Measurement> {
  for (const run of [1, 2, 3]) {
    const random = seeded(run)
    const owner = run === 2 ? 'student' : 'researcher'
    const kilovolts = 10 + 5 * run
    const header = emsaHeader(`Synthetic gold on silicon, spot ${run}`, kilovolts)
    yield {
      owner,
      service: 'raman-1',
      name: `synthetic-graphene-${run}.csv`,
      content: raman(random),
      metadata: `sample: Synthetic graphene on silicon\nlaser: 532 nm\npower: ${run} mW\nexposure_time: ${5 * run} s\n`,
    }
    yield {
      owner,
      service: 'confocal-1',
      name: `synthetic-cells-${run}.png`,
      content: cells(random),
      metadata: json({
        sample: 'Synthetic cells',
        magnification: 63,
        pixel_size: '0.21 µm',
        stains: ['DAPI', 'GFP', 'mCherry'],
      }),
    }
    yield {
      owner: 'researcher',
      service: 'tem-1',
      name: `synthetic-lattice-${run}.tif`,
      content: lattice(random),
      metadata: json({
        sample: 'Synthetic platinum crystals',
        beam_voltage: { value: 200, unit: 'kV' },
        magnification: 800_000,
        pixel_size: '25 pm',
      }),
    }
    yield {
      owner,
      service: 'sem-1',
      name: `synthetic-eds-${run}.msa`,
      content: emsa(header, random),
      metadata: header,
    }
    yield {
      owner,
      service: 'sem-1',
      name: `synthetic-gold-particles-${run}.tif`,
      content: particles(random),
      metadata: `[Sample]
Name=Synthetic gold particles
[Beam]
AcceleratingVoltage=${kilovolts} kV
WorkingDistance=${7.4 + run} mm
[Image]
Detector=${run === 2 ? 'BSE' : 'SE'}
Magnification=${20_000 * run}
PixelSize=${(6.6 / run).toFixed(1)} nm
Size=${WIDTH} x ${HEIGHT}
`,
    }
  }
}
