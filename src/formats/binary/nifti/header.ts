// The header of a NIfTI-1 or NIfTI-2 file, or that of Analyze 7.5, from which NIfTI-1 grew. Each starts with its own
// length, which also tells the byte order.

import { type ByteOrder, Cursor, type NumberType } from '../../bytes/cursor.ts'

export const MAX_HEADER_BYTES = 540

/** A count of more than one makes a list, except of `char`. */
type Slot = readonly [name: string, offset: number, type: NumberType | 'char', count?: number]

// biome-ignore format: a table
const ANALYZE: readonly Slot[] = [
  ['sizeof_hdr', 0, 'i32'], ['dim', 40, 'i16', 8], ['datatype', 70, 'i16'], ['bitpix', 72, 'i16'], ['pixdim', 76, 'f32', 8],
  ['vox_offset', 108, 'f32'], ['cal_max', 124, 'f32'], ['cal_min', 128, 'f32'], ['descrip', 148, 'char', 80],
  ['aux_file', 228, 'char', 24],
]

// biome-ignore format: a table
const NIFTI_1: readonly Slot[] = [
  ...ANALYZE, ['dim_info', 39, 'u8'], ['intent_p1', 56, 'f32'], ['intent_p2', 60, 'f32'], ['intent_p3', 64, 'f32'],
  ['intent_code', 68, 'i16'], ['slice_start', 74, 'i16'], ['scl_slope', 112, 'f32'], ['scl_inter', 116, 'f32'],
  ['slice_end', 120, 'i16'], ['slice_code', 122, 'u8'], ['xyzt_units', 123, 'u8'], ['slice_duration', 132, 'f32'],
  ['toffset', 136, 'f32'], ['qform_code', 252, 'i16'], ['sform_code', 254, 'i16'], ['quatern_b', 256, 'f32'],
  ['quatern_c', 260, 'f32'], ['quatern_d', 264, 'f32'], ['qoffset_x', 268, 'f32'], ['qoffset_y', 272, 'f32'],
  ['qoffset_z', 276, 'f32'], ['srow_x', 280, 'f32', 4], ['srow_y', 296, 'f32', 4], ['srow_z', 312, 'f32', 4],
  ['intent_name', 328, 'char', 16], ['magic', 344, 'char', 4],
]

// biome-ignore format: a table
const NIFTI_2: readonly Slot[] = [
  ['sizeof_hdr', 0, 'i32'], ['magic', 4, 'char', 4], ['datatype', 12, 'i16'], ['bitpix', 14, 'i16'], ['dim', 16, 'i64', 8],
  ['intent_p1', 80, 'f64'], ['intent_p2', 88, 'f64'], ['intent_p3', 96, 'f64'], ['pixdim', 104, 'f64', 8],
  ['vox_offset', 168, 'i64'], ['scl_slope', 176, 'f64'], ['scl_inter', 184, 'f64'], ['cal_max', 192, 'f64'],
  ['cal_min', 200, 'f64'], ['slice_duration', 208, 'f64'], ['toffset', 216, 'f64'], ['slice_start', 224, 'i64'],
  ['slice_end', 232, 'i64'], ['descrip', 240, 'char', 80], ['aux_file', 320, 'char', 24], ['qform_code', 344, 'i32'],
  ['sform_code', 348, 'i32'], ['quatern_b', 352, 'f64'], ['quatern_c', 360, 'f64'], ['quatern_d', 368, 'f64'],
  ['qoffset_x', 376, 'f64'], ['qoffset_y', 384, 'f64'], ['qoffset_z', 392, 'f64'], ['srow_x', 400, 'f64', 4],
  ['srow_y', 432, 'f64', 4], ['srow_z', 464, 'f64', 4], ['slice_code', 496, 'i32'], ['xyzt_units', 500, 'i32'],
  ['intent_code', 504, 'i32'], ['intent_name', 508, 'char', 16], ['dim_info', 524, 'u8'],
]

export class Header {
  readonly order: ByteOrder
  readonly values = new Map<string, string | number[]>()

  private constructor(bytes: Buffer, order: ByteOrder, slots: readonly Slot[]) {
    this.order = order
    const cursor = new Cursor(bytes, order)
    for (const [name, offset, type, count = 1] of slots) {
      cursor.to(offset)
      this.values.set(name, type === 'char' ? cursor.text(count) : cursor.numbers(type, count))
    }
  }

  /** Analyze has no signature, so its axes and its size of a sample must make sense. */
  static of(bytes: Buffer): Header | undefined {
    if (bytes.length < 348) return undefined
    const order = bytes[0] === 0 ? 'big' : 'little'
    const length = new Cursor(bytes, order).number('i32')
    const hasMagic = (at: number): boolean => /^n[i+][12]\0$/.test(bytes.toString('latin1', at, at + 4))
    if (length === 540 && bytes.length >= length && hasMagic(4)) return new Header(bytes, order, NIFTI_2)
    if (length !== 348) return undefined
    if (hasMagic(344)) return new Header(bytes, order, NIFTI_1)
    const header = new Header(bytes, order, ANALYZE)
    const hasAxes = header.number('dim') >= 1 && header.number('dim') <= 7 && header.number('dim', 1) > 0
    return hasAxes && [1, 8, 16, 24, 32, 64].includes(header.number('bitpix')) ? header : undefined
  }

  /** Zero if this version lacks it. */
  number(name: string, index = 0): number {
    const value = this.values.get(name)?.[index]
    return typeof value === 'number' ? value : 0
  }

  /** The lengths of its axes: three of space, then time. */
  get axes(): number[] {
    return Array.from({ length: Math.min(this.number('dim'), 7) }, (_, at) => this.number('dim', at + 1))
  }
}
