// NIfTI files hold the volumes of brain imaging: a header and plain numbers, usually gzipped. A `.hdr` file is the
// header alone.

import { BYTES_OF, type NumberType } from '../../bytes/cursor.ts'
import { contentOf, isGzip, peek } from '../../bytes/gzipped.ts'
import { rounded } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { type Raster, rasterPicture } from '../../pictures/raster.ts'
import { damaged, MAX_PIECE_BYTES, type Source, unsupported } from '../../source.ts'
import { Header, MAX_HEADER_BYTES } from './header.ts'

// By `datatype`. Two samples are a complex number, and more are a colour.
// biome-ignore format: a table
const VOXELS: Readonly<Record<number, readonly [type: NumberType, samples?: number]>> = {
  2: ['u8'], 4: ['i16'], 8: ['i32'], 16: ['f32'], 32: ['f32', 2], 64: ['f64'], 128: ['u8', 3], 256: ['i8'],
  512: ['u16'], 768: ['u32'], 1024: ['i64'], 1280: ['u64'], 1792: ['f64', 2], 2304: ['u8', 4],
}
// By the two parts of `xyzt_units`. Every program takes a length without a unit to be in millimetres.
const LENGTHS = ['mm', 'm', 'mm', 'µm']
const TIMES = [undefined, 's', 'ms', 'µs']

export const nifti: Format = {
  name: 'NIfTI',

  recognise: (head) => Header.of(peek(head)) !== undefined,

  async read(source, found) {
    const header = await readHeader(source)
    const { axes } = header
    const units = header.number('xyzt_units')
    const [length, time] = [LENGTHS[units & 7], TIMES[(units >> 3) & 7]]
    const group = found.group('NIfTI')
    for (const [name, value] of header.values) {
      const unit = name.startsWith('qoffset')
        ? length
        : /^(?:toffset|slice_duration)$/.test(name)
          ? time
          : undefined
      // The first entry of these two is no axis, and those beyond the last axis mean nothing.
      group.add(name, /^(?:pix)?dim$/.test(name) ? value.slice(1, axes.length + 1) : value || undefined, unit)
    }
    const step = (axis: number): number | undefined =>
      rounded(Math.abs(header.number('pixdim', axis))) || undefined
    // A matrix of CIFTI has no extent in space.
    if (axes.slice(0, 3).every((size) => size === 1) && axes.length > 4) return
    const derived = found.group('Derived')
    derived.add('PixelSize', step(1), length)
    if (axes.length > 2) derived.add('SliceThickness', step(3), length)
    if (time && (axes[3] ?? 0) > 1) derived.add('RepetitionTime', step(4), time)
  },

  async view(file) {
    const header = await readHeader(file)
    if (!header.values.get('magic')?.toString().includes('+')) return undefined
    const [type, samples = 1] = VOXELS[header.number('datatype')] ?? []
    if (!type) throw unsupported('type of pixels')
    const [width = 0, height, ...others] = header.axes.filter((size) => size !== 1)
    if (height === undefined) return undefined

    const pixelBytes = samples * BYTES_OF[type]
    const sliceBytes = width * height * pixelBytes
    // Some writers leave the offset at zero. The header is followed by four bytes about extensions.
    const start = Math.max(header.number('vox_offset'), header.number('sizeof_hdr') + 4)
    // All that precedes a slice of a gzipped file must be unpacked too, so it may be one before the middle.
    const reach = isGzip(await file.head())
      ? Math.floor((MAX_PIECE_BYTES - start) / sliceBytes) - 1
      : Infinity
    const depth = header.axes[2] === 1 ? 1 : (others[0] ?? 1)
    const offset = start + Math.max(0, Math.min(Math.floor(depth / 2), reach)) * sliceBytes
    const source = await contentOf(file, offset + sliceBytes)
    const raster: Raster = {
      offset,
      type,
      order: header.order,
      width,
      height,
      pixelBytes,
      colours: samples > 2 ? 'rgb' : undefined,
      // The second axis runs to the front or the top of the head, unless the affine turns it round.
      bottomUp: header.number('srow_y', 1) + header.number('srow_z', 1) >= 0,
      hasMore: others.length > 0,
      isComplex: samples === 2,
    }
    return rasterPicture(source, raster)
  },
}

async function readHeader(file: Source): Promise<Header> {
  const header = Header.of(await (await contentOf(file, MAX_HEADER_BYTES)).readUpTo(0, MAX_HEADER_BYTES))
  if (!header) throw damaged()
  return header
}
