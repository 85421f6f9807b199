const MATERIALS = ['silicon', 'gold', 'graphene', 'steel', 'quartz', 'copper', 'zeolite', 'pollen', 'bone']
const FORMS = ['wafer', 'particles', 'film', 'section', 'powder']

const DETECTORS = ['SE', 'BSE', 'EDS', 'InLens']

/** A whole number below `choices` that looks random, but depends only on the arguments. */
export function drawFor(number: number, field: string, choices: number): number {
  let hash = Math.imul(number, 0x9e3779b1)
  for (let at = 0; at < field.length; at++) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ field.charCodeAt(at), 0x85ebca6b)
  }
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35)
  return ((hash ^ (hash >>> 16)) >>> 0) % choices
}

// The values that the benchmark's queries ask about, from which it works out the right answers.
export const kilovoltsOf = (number: number): number => 1 + drawFor(number, 'voltage', 30)
export const distanceOf = (number: number): number => (30 + drawFor(number, 'distance', 170)) / 10
export const detectorOf = (number: number): string => DETECTORS[drawFor(number, 'detector', 4)] ?? ''
export const materialOf = (number: number): string => MATERIALS[drawFor(number, 'material', 9)] ?? ''
export const projectOf = (number: number): string => `P${number % 179}`
/** No two of ten million documents have the same, because the divisor is a prime. */
export const lotOf = (number: number): number => (number * 6_180_339) % 10_000_019

/**
 * A metadata document of 30 fields, as one of three vendors would write it. The same `number` always gives the same
 * document, and the fields vary independently of each other.
 */
export function documentOf(number: number): object {
  const draw = (field: string, choices: number): number => drawFor(number, field, choices)
  const pick = <T>(field: string, choices: readonly T[]): T | undefined =>
    choices[draw(field, choices.length)]
  const kilovolts = kilovoltsOf(number)
  const voltage = pick('vendor', [
    { AcceleratingVoltage: `${kilovolts * 1000} Volt` },
    { CM_ACCEL_VOLT: kilovolts },
    { EHT: `${kilovolts} kV` },
  ])
  return {
    beam: { ...voltage, current: `${draw('current', 900)} pA`, spot: draw('spot', 7), aperture: '30 µm' },
    detector: detectorOf(number),
    Magnification: 100 * (1 + draw('magnification', 1000)),
    WD: `${distanceOf(number)} mm`,
    Date: new Date(Date.UTC(2025, 0, 1) + draw('date', 500_000) * 60_000).toISOString(),
    operator: `operator${draw('operator', 40)}`,
    project: projectOf(number),
    sample: {
      name: `${materialOf(number)} ${pick('form', FORMS)}`,
      lot: lotOf(number),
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
