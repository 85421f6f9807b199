import { createHash } from 'node:crypto'

const MATERIALS = ['silicon', 'gold', 'graphene', 'steel', 'quartz', 'copper', 'zeolite', 'pollen', 'bone']
const FORMS = ['wafer', 'particles', 'film', 'section', 'powder']

/**
 * A metadata document of 30 fields, as one of three vendors would write it. The same `number` always gives the same
 * document, and the fields vary independently of each other.
 */
export function documentOf(number: number): object {
  const draw = (field: string, choices: number): number =>
    createHash('sha256').update(`${number} ${field}`).digest().readUInt32BE() % choices
  const pick = <T>(field: string, choices: readonly T[]): T | undefined =>
    choices[draw(field, choices.length)]
  const kilovolts = 1 + draw('voltage', 30)
  const voltage = pick('vendor', [
    { AcceleratingVoltage: `${kilovolts * 1000} Volt` },
    { CM_ACCEL_VOLT: kilovolts },
    { EHT: `${kilovolts} kV` },
  ])
  return {
    beam: { ...voltage, current: `${draw('current', 900)} pA`, spot: draw('spot', 7), aperture: '30 µm' },
    detector: pick('detector', ['SE', 'BSE', 'EDS', 'InLens']),
    Magnification: 100 * (1 + draw('magnification', 1000)),
    WD: `${(30 + draw('distance', 170)) / 10} mm`,
    Date: new Date(Date.UTC(2025, 0, 1) + draw('date', 500_000) * 60_000).toISOString(),
    operator: `operator${draw('operator', 40)}`,
    project: `P${number % 179}`,
    sample: {
      name: `${pick('material', MATERIALS)} ${pick('form', FORMS)}`,
      lot: draw('lot', 100_000),
      coating: pick('coating', ['none', 'carbon', 'platinum']),
      temperature: `${15 + draw('temperature', 15)} °C`,
    },
    stage: {
      x: `${draw('x', 50_000) / 1000} mm`,
      y: `${draw('y', 50_000) / 1000} mm`,
      z: `${draw('z', 20_000) / 1000} mm`,
      tilt: draw('tilt', 70),
      rotation: draw('rotation', 360),
    },
    scan: {
      width: pick('width', [1024, 2048, 4096]),
      height: pick('height', [768, 1536, 3072]),
      dwell: `${1 + draw('dwell', 30)} µs`,
      frames: 1 + draw('frames', 16),
      PixelWidth: `${1 + draw('pixel', 500)} nm`,
    },
    image: { brightness: draw('brightness', 100), contrast: draw('contrast', 100), depth: 16 },
    vacuum: `${1 + draw('vacuum', 90)}e-5 Pa`,
    software: `version ${draw('software', 4)}`,
    status: pick('status', ['finished', 'finished', 'finished', 'aborted']),
  }
}
