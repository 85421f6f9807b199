// HyperSpy keeps each signal in a group below Experiments, with its `data`, a group for each axis, and its
// metadata as attributes.

import { type Findings, rounded } from '../../../findings.ts'
import { labelled } from '../../../pictures/curve.ts'
import { addPixelSize, isLength } from '../../../settings/derived.ts'
import { unitsByName } from '../../../settings/tables.ts'
import { type Axis, curveAlong, isDrawable, listedAxis, longAxes, pictureOf } from '../arrays.ts'
import { addTree, namesIn, type Program } from '../settings.ts'
import type { Node } from '../storage/node.ts'

const UNITS = unitsByName({
  keV: 'beam_energy',
  nA: 'beam_current',
  mm: 'camera_length working_distance',
  s: 'dwell_time exposure exposure_time live_time real_time',
  mrad: 'convergence_angle collection_angle',
  deg: 'tilt_alpha tilt_beta tilt_stage azimuth_angle elevation_angle',
  eV: 'energy_resolution_MnKa',
})
// The prefix says which Python type to restore.
const TYPE_PREFIX = /^_(?:(?:list|tuple)_(?:empty_|\d+_)?|sig_|datetime_)/

async function signalsOf(root: Node): Promise<Node[]> {
  const [experiments, signals] = [await root.get('Experiments'), [] as Node[]]
  for (const name of experiments ? await namesIn(experiments) : []) {
    const signal = await experiments?.get(name)
    if (signal) signals.push(signal)
  }
  return signals
}

/** Signals that came from EMSA files keep its units, which are "mR" for milliradians and "kV" for an energy. */
async function statedUnit(name: string, node: Node): Promise<string> {
  const unit = await node.attribute(`${name}_units`)
  return unit === 'mR' ? 'mrad' : name === 'beam_energy' ? unit.replace(/^(k?)V$/, '$1eV') : unit
}

/** Old files have Python's spelling, such as `datetime.time(12, 0)`. */
function inIso(written: string, separator: string): string {
  const parts = /^datetime\.\w+\(([\d, ]+)\)$/.exec(written)?.[1]?.split(', ', 3)
  return parts?.map((part) => part.padStart(2, '0')).join(separator) ?? written
}

async function addDerived(signal: Node, found: Findings): Promise<void> {
  const general = await signal.get('metadata/General')
  const date = inIso((await general?.attribute('date')) ?? '', '-')
  const time = inIso((await general?.attribute('time')) ?? '', ':')
  if (/^\d{4}-\d\d-\d\d$/.test(date)) found.group('Derived').add('Acquired', time ? `${date}T${time}` : date)

  for (const kind of ['TEM', 'SEM']) {
    const instrument = await signal.get(`metadata/Acquisition_instrument/${kind}`)
    if (!instrument) continue
    const energy = Number(await instrument.attribute('beam_energy'))
    const unit = (await statedUnit('beam_energy', instrument)) === 'eV' ? 'V' : 'kV'
    if (energy > 0) found.group('Derived').add('BeamVoltage', energy, unit)
  }
  for (const index of [...((await signal.get('data'))?.dataset?.shape.keys() ?? [])].reverse()) {
    const axis = await signal.get(`axis-${index}`)
    // The axis of an optical spectrum is in nanometres too.
    if (!axis || !/^(?:[xy]|width|height)$/i.test(await axis.attribute('name'))) continue
    const [scale, unit] = [Math.abs(Number(await axis.attribute('scale'))), await axis.attribute('units')]
    if (scale > 0 && isLength(unit)) return addPixelSize(found, scale, unit)
  }
}

async function axisOf(axis: Node | undefined): Promise<Axis> {
  const attribute = async (name: string) =>
    (await axis?.attribute(name))?.replace(/^(?:<undefined>|_None_)$/, '') ?? ''
  const label = labelled(await attribute('name'), await attribute('units')) || 'Index'
  const listed = (await axis?.get('axis'))?.dataset
  if (isDrawable(listed)) return listedAxis(listed, label)
  const [offset, scale] = [Number(await attribute('offset')), Number(await attribute('scale')) || 1]
  return { label, at: (index) => rounded(offset + index * scale) }
}

export const hyperspy: Program = {
  recognise: async (root) => /^hyperspy$/i.test(await root.attribute('file_format')),

  async read(root, found) {
    for (const signal of await signalsOf(root)) await addDerived(signal, found)
    await addTree(root, found, {
      units: UNITS,
      statedUnit,
      rename: (name) => name.replace(TYPE_PREFIX, ''),
      handle: async (name) => name === '_HyperSpy' || name === 'learning_results',
    })
  },

  async view(root) {
    const [signal] = await signalsOf(root)
    const dataset = (await signal?.get('data'))?.dataset
    if (!signal || !isDrawable(dataset)) return undefined
    const about = await signal.get('metadata/Signal')
    const [x = 0, y, before] = longAxes(dataset).reverse()
    // Older files say what kind the signal is, and newer ones which axes lead from one spectrum to the next.
    const navigates = await (await signal.get(`axis-${y}`))?.attribute('navigate')
    const isSpectrum = navigates ? navigates === 'TRUE' : (await about?.attribute('record_by')) === 'spectrum'
    if (y !== undefined && !isSpectrum) return pictureOf(dataset, { y, x })
    if (y !== undefined && before !== undefined) return pictureOf(dataset, { y: before, x: y, summed: x })
    const label = (await about?.attribute('quantity')) || 'Intensity'
    return curveAlong(dataset, x, await axisOf(await signal.get(`axis-${x}`)), label)
  },
}
