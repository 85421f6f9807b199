// The two headers of an Igor binary wave, as WaveMetrics' Technical Note 003 describes them. The first gives the
// sizes of the file's sections, and the second the wave's shape. Versions 1 to 3 hold only one dimension.

import { type ByteOrder, Cursor, type NumberType } from '../../bytes/cursor.ts'

/** The size of the first header, and the number of bytes that the checksum covers. */
const VERSIONS = new Map([
  [1, { first: 8, summed: 134 }],
  [2, { first: 16, summed: 142 }],
  [3, { first: 20, summed: 146 }],
  [5, { first: 64, summed: 384 }],
])
const OLD_WAVE_HEADER_BYTES = 110
const MAX_DIMENSIONS = 4
const UNIT_BYTES = 4

const COMPLEX = 1
// biome-ignore format: a table
const NUMBER_TYPES: Readonly<Record<number, NumberType>> = {
  2: 'f32', 4: 'f64', 8: 'i8', 16: 'i16', 32: 'i32', 128: 'i64', 72: 'u8', 80: 'u16', 96: 'u32', 192: 'u64',
}

export interface Range {
  readonly offset: number
  readonly length: number
}

export interface Axis {
  readonly size: number
  readonly step: number
  readonly start: number
  readonly unit: string
  /** For a unit of more than three letters. */
  readonly longUnit?: Range
  readonly labels?: Range
}

export interface Wave {
  readonly version: number
  readonly order: ByteOrder
  readonly name: string
  /** In seconds since 1904, by the local clock. */
  readonly created: number
  readonly modified: number
  readonly points: number
  /** Undefined for a wave of texts. */
  readonly type: NumberType | undefined
  readonly isComplex: boolean
  readonly offset: number
  readonly unit: string
  readonly longUnit?: Range
  readonly axes: readonly Axis[]
  readonly note: Range
}

/** Undefined unless the file starts with a known version, and the 16-bit words of its headers add up to zero. */
export function waveOf(head: Buffer): Wave | undefined {
  if (head.length < 2) return undefined
  const order = head[0] === 0 ? 'big' : 'little'
  const cursor = new Cursor(head, order)
  const version = cursor.number('u16')
  const sizes = VERSIONS.get(version)
  if (!sizes || head.length < sizes.summed) return undefined
  const words = cursor.to(0).numbers('u16', sizes.summed / 2)
  if (words.reduce((sum, word) => sum + word) % 0x1_0000 !== 0) return undefined
  const wave = version === 5 ? newWave(cursor, sizes.first) : oldWave(cursor, sizes.first, version)
  return { version, order, ...wave }
}

type Layout = Omit<Wave, 'version' | 'order'>

const typeOf = (code: number): Pick<Wave, 'type' | 'isComplex'> => ({
  type: NUMBER_TYPES[code & ~COMPLEX],
  isComplex: (code & COMPLEX) !== 0,
})

function oldWave(cursor: Cursor, start: number, version: number): Layout {
  const waveBytes = cursor.to(2).number('u32')
  const note = { offset: start + waveBytes, length: version === 1 ? 0 : cursor.number('u32') }
  const points = cursor.to(start + 42).number('u32')
  const [step = 1, first = 0] = cursor.to(start + 48).numbers('f64', 2)
  return {
    ...typeOf(cursor.to(start).number('u16')),
    name: cursor.to(start + 6).text(20),
    unit: cursor.to(start + 34).text(UNIT_BYTES),
    axes: [{ size: points, step, start: first, unit: cursor.text(UNIT_BYTES) }],
    created: cursor.to(start + 96).number('u32'),
    modified: cursor.to(start + 102).number('u32'),
    offset: start + OLD_WAVE_HEADER_BYTES,
    points,
    note,
  }
}

function newWave(cursor: Cursor, start: number): Layout {
  // The sections follow the wave in the order of their sizes.
  let end = start + cursor.to(4).number('u32')
  const section = (): Range => {
    const range = { offset: end, length: cursor.number('u32') }
    end += range.length
    return range
  }
  const [_formula, note, longUnit] = [section(), section(), section()]
  const longUnits = Array.from({ length: MAX_DIMENSIONS }, section)
  const labels = Array.from({ length: MAX_DIMENSIONS }, section)
  const sizes = cursor.to(start + 68).numbers('u32', MAX_DIMENSIONS)
  const axes = sizes.map((size, at) => ({
    size,
    step: cursor.to(start + 84 + 8 * at).number('f64'),
    start: cursor.to(start + 116 + 8 * at).number('f64'),
    unit: cursor.to(start + 152 + UNIT_BYTES * at).text(UNIT_BYTES),
    longUnit: longUnits[at],
    labels: labels[at],
  }))
  return {
    created: cursor.to(start + 4).number('u32'),
    modified: cursor.number('u32'),
    points: cursor.number('u32'),
    ...typeOf(cursor.number('u16')),
    name: cursor.to(start + 28).text(32),
    unit: cursor.to(start + 148).text(UNIT_BYTES),
    axes: axes.filter(({ size }) => size > 0),
    offset: start + 320,
    longUnit,
    note,
  }
}
