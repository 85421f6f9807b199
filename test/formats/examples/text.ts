// Data files that are text.

import type { Example } from '../example.ts'

const rows = (count: number, row: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => `${row(at)}\r\n`).join('')

const text = (
  name: string,
  content: string | Buffer,
  rest: Omit<Example, 'name' | 'format' | 'bytes'>,
): Example => ({
  name,
  format: 'text',
  bytes: Buffer.from(content),
  ...rest,
})

const spectrum = (points: number) =>
  `TITLE\tfilm\r\nXUNITS\tnm\r\nXYDATA\r\n${rows(points, (at) => `${at}.00000000000\t${at % 9}.00000000000`)}` +
  '\r\n[Measurement Information]\r\nModel name\tV-7\r\nMeasurement date\t2026/03/17 09:30\r\n'

// biome-ignore format: the lines of the file, in the standard's groups
const VAMAS = [
  'VAMAS Surface Chemical Analysis Standard Data Transfer Format 1988 May 4', 'Lab', 'Axis 9', 'ada', 'oxide',
  1, 'Lens Mode : Hybrid', 'NORM', 'REGULAR', 2, 1, 'Etch', 's', 0, 0, 0, 0, 2,
  ...[['C 1s', 'C', 20], ['Survey', 'wide', 160]].flatMap(([block, species, passEnergy]) => [
    block, 'foil', 2026, 3, 17, 9, 30, 0, 0, 0, 'XPS', 0, 'Al', 1486.6, 150, '1E37', '1E37', 54.7, 180,
    'FAT', passEnergy, '1E37', 4.5, 0, 700, 300, 0, 0, species, '1s', -1, 'Kinetic energy', 'eV', 1190, 0.1,
    1, 'Intensity', 'd', 'pulse counting', 0.2, 5, 0, 0, 0, 0, 1, 'Tilt', 'degree', 12,
    40, 0, 39, ...Array(40).keys(),
  ]),
  'end of experiment',
].join('\r\n')

export const EXAMPLES: Example[] = [
  text('settings above and below a spectrum', spectrum(20), {
    foundBy: ['title=film', 'instrument_model=V-7', 'acquired=2026-03-17'],
    curve: { points: 20, first: [0, 0], last: [19, 1], xLabel: 'nm' },
  }),
  text('settings at the end of a large file in UTF-16', Buffer.from(`\ufeff${spectrum(20_000)}`, 'utf16le'), {
    foundBy: ['title=film', 'instrument_model=V-7'],
    curve: { points: 20_000, first: [0, 0], last: [19_999, 1] },
  }),
  text(
    'a long table with a column of text',
    `Sample,Time (s),Load (N)\r\n${rows(500, (at) => `${at < 250 ? 'steel' : '70Cu-30Zn'},${at},${at % 7}`)}`,
    { foundBy: ['sample=70Cu-30Zn'], notBy: ['has:load'] },
  ),
  text(
    'the start of a large JSON file',
    `{"laser": "532 nm", "counts": [${rows(150_000, (at) => `${at},`)}0]}`,
    {
      foundBy: ['wavelength=532nm'],
      notBy: ['has:counts'],
      warns: /first MiB/,
    },
  ),
  text('a VAMAS file', VAMAS, {
    foundBy: [
      'instrument_model="Axis 9"',
      'acquired=2026-03-17T09:30',
      'source_energy=1486.6eV',
      'pass_energy=20eV pass_energy=160eV',
      'number_of_scans=5',
      'tilt=12deg',
      'lens_mode=Hybrid',
    ],
    notBy: ['has:beam_width_x'],
  }),
  text(
    'a measurement that was made as a service',
    '[ServiceRequest]\nAcquisitionDate = 2026-03-17\n[Last Service]\nDate = 2018-01-20',
    { foundBy: ['acquired=2026-03-17'], notBy: ['acquired<2020-01-01'] },
  ),
  text(
    'a file in which a detector and a calibration have namesakes of the terms',
    '[Run]\nStart Time = 2026-03-17 09:30\nTemperature = 4 K\n[PMT 1]\nHV = 650 V\nTemperature = 250 K\n[Last Calibration]\nDate = 2018-01-20',
    {
      foundBy: ['acquired=2026-03-17', 'temperature=4K', 'hv=650V'],
      notBy: ['has:beam_voltage', 'acquired<2020-01-01', 'temperature>100K'],
    },
  ),
  text(
    'the date of a measurement rather than that of its report',
    'Date: 2026-05-02\nInjection Date: 2026-03-17',
    {
      foundBy: ['acquired=2026-03-17'],
      notBy: ['acquired=2026-05-02'],
    },
  ),
]
