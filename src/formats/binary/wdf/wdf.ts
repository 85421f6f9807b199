// Renishaw's WiRE saves Raman spectra as a chain of blocks, each with a name of four letters and its size. The
// first is the header, and most settings are in blocks that hold a property set.
// The package wdf-parser needs the whole file in memory, and maps take gigabytes.

import { Cursor } from '../../bytes/cursor.ts'
import { hasSignature } from '../../bytes/signature.ts'
import { MAX_VALUE_CHARS } from '../../fields/index-limits.ts'
import type { Findings, Setting } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { type Curve, curveOf } from '../../pictures/curve.ts'
import { readNumbers } from '../../pictures/raster.ts'
import { addLaserWavelength, addPixelSize, nanometresOf } from '../../settings/derived.ts'
import { fileTime } from '../../settings/times.ts'
import { damaged, type Source } from '../../source.ts'
import { propertiesOf } from './property-set.ts'

const HEADER_BYTES = 512
const BLOCK_HEADER_BYTES = 16
const POINTS_AT = 60
const Y_UNIT_AT = 152

// The measurement, the instrument's state, its calibration, the acquisition, the dark current and processing.
const SETTINGS_BLOCKS = new Set(['WXDM', 'WXIS', 'WXCS', 'WXDA', 'ZLDC', 'WARP'])

// biome-ignore format: a table
const SCAN_TYPES = [
  'Unspecified', 'Static', 'Continuous', 'StepRepeat', 'FilterScan', 'FilterImage', 'StreamLine', 'StreamLineHR',
  'PointDetector',
]
const MEASUREMENT_TYPES = ['Unspecified', 'Single', 'Series', 'Mapping']
// biome-ignore format: a table
const AXIS_LABELS: Readonly<Record<number, string>> = {
  1: 'Raman shift (1/cm)', 2: 'Wavenumber (1/cm)', 3: 'Wavelength (nm)', 4: 'Energy (eV)', 5: 'Wavelength (µm)',
  6: 'Intensity (counts)', 7: 'Intensity (electrons)', 16: 'Pixel', 17: 'Intensity', 18: 'Relative intensity',
}
// biome-ignore format: a table
const UNITS = {
  'Exposure Time': 'ms', 'Objective magnification': 'x', 'Target temperature': '°C', Wavenumber: '1/cm',
  'Centre Wavenumber': '1/cm', 'First Wavenumber': '1/cm', 'Last Wavenumber': '1/cm',
}

export const wdf: Format = {
  name: 'Renishaw WDF',
  recognise: (head) => hasSignature(head, 'WDF1') && head[7] === 0,
  read,
  view,
}

async function* blocksOf(source: Source): AsyncGenerator<readonly [name: string, body: Source]> {
  for (let at = 0; at < source.size; ) {
    const cursor = new Cursor(await source.read(at, BLOCK_HEADER_BYTES))
    const [name, size] = [cursor.text(4), cursor.skip(4).number('u64')]
    if (size < BLOCK_HEADER_BYTES) throw damaged()
    yield [name, source.slice(at + BLOCK_HEADER_BYTES, size - BLOCK_HEADER_BYTES)]
    at += size
  }
}

async function read(source: Source, found: Findings): Promise<void> {
  addHeader(new Cursor(await source.read(0, HEADER_BYTES)), found)
  for await (const [name, body] of blocksOf(source))
    await found.faults.attempt(() => addBlock(name, body, found))
}

async function addBlock(name: string, body: Source, found: Findings): Promise<void> {
  if (name === 'WMAP') addMap(new Cursor(await body.head()), found)
  if (name === 'TEXT') {
    const text = await body.readUpTo(0, MAX_VALUE_CHARS)
    found.mention(new Cursor(text).text(text.length))
  }
  if (!SETTINGS_BLOCKS.has(name) || body.size === 0) return
  const cursor = new Cursor(await body.read(0, 8))
  if (cursor.text(4) !== 'PSET') return
  const properties = propertiesOf(body, await body.read(8, cursor.number('u32')))
  found.group(name).addMembers(properties, { units: UNITS, isDated: true })
}

function addHeader(cursor: Cursor, found: Findings): void {
  const header = found.group('WDF1')
  // RosettaSciIO's names come first, and then those of renishawWiRE.
  const addAs = (names: string[], value: Setting, unit?: string): void => {
    for (const name of names) header.add(name, value, unit)
  }
  addAs(['points_per_spectrum', 'point_per_spectrum'], cursor.to(POINTS_AT).number('u32'))
  header.add('capacity', cursor.number('u64'))
  addAs(['num_spectra', 'count'], cursor.number('u64'))
  addAs(['accumulations_per_spectrum', 'accumulation_count'], cursor.number('u32'))
  addAs(['app_name', 'application_name'], cursor.to(96).text(24))
  addAs(['app_version', 'application_version'], cursor.numbers('u16', 4).join('.'))
  header.add('scan_type', SCAN_TYPES[cursor.number('u32')])
  header.add('measurement_type', MEASUREMENT_TYPES[cursor.number('u32')])
  const [start, end] = cursor.numbers('u64', 2).map(fileTime)
  header.add('time_start', start)
  header.add('time_end', end)
  found.group('Derived').add('Acquired', start)
  const wavenumber = cursor.to(156).number('f32')
  header.add('laser_wavenumber', wavenumber, '1/cm')
  header.add('laser_length', nanometresOf(wavenumber), 'nm')
  addLaserWavelength(found, wavenumber)
  header.add('username', cursor.to(208).text(32))
  header.add('title', cursor.text(160))
}

function addMap(cursor: Cursor, found: Findings): void {
  const map = found.group('WMAP')
  const [offsets, steps] = [cursor.to(8).numbers('f32', 3), cursor.numbers('f32', 3)]
  const sizes = cursor.numbers('u32', 3)
  map.add('offset_xyz', offsets, 'µm')
  map.add('scale_xyz', steps, 'µm')
  map.add('size_xyz', sizes)
  const [[step = 0], [width = 0, height = 0]] = [steps, sizes]
  if (width > 1 && height > 1) addPixelSize(found, Math.abs(step), 'µm')
}

/** Shows the middle spectrum, since a depth series may start outside the sample and a map beside it. */
async function view(source: Source): Promise<Curve | undefined> {
  const header = new Cursor(await source.read(0, HEADER_BYTES))
  const points = header.to(POINTS_AT).number('u32')
  const middle = Math.floor(header.skip(8).number('u64') / 2)
  let [data, axis]: (Source | undefined)[] = []
  for await (const [name, body] of blocksOf(source)) {
    if (name === 'DATA') data ??= body
    if (name === 'XLST') axis ??= body
    if (data && axis) break
  }
  if (!data || !axis) return undefined
  const xUnit = (await axis.read(4, 4)).readUInt32LE()
  const xs = await readNumbers(axis, { offset: 8, type: 'f32' }, points)
  const ys = await readNumbers(data, { offset: 4 * points * middle, type: 'f32' }, points)
  const yLabel = AXIS_LABELS[header.to(Y_UNIT_AT).number('u32')] ?? 'Intensity'
  return curveOf(ys, (at) => xs[at] ?? NaN, AXIS_LABELS[xUnit] ?? '', yLabel)
}
