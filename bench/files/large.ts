// Files of any size in four formats. Each is a stack of blank frames, with the same settings around it.

/** `head`, then `blank` zero bytes, then `tail`. */
export interface Sparse {
  readonly head: Buffer
  readonly blank: number
  readonly tail: Buffer
}

const SIDE = 1024
export const FRAME_BYTES = SIDE * SIDE

type Part = Buffer | string | readonly Part[]

function joined(...parts: readonly Part[]): Buffer {
  const bufferOf = (part: Part): Buffer =>
    typeof part === 'string' ? Buffer.from(part, 'latin1') : 'buffer' in part ? part : joined(...part)
  return Buffer.concat(parts.map(bufferOf))
}

const bytesOf = ({ buffer }: { buffer: ArrayBuffer }): Buffer => Buffer.from(buffer)
const u16 = (...values: number[]): Buffer => bytesOf(Uint16Array.from(values))
const u32 = (...values: number[]): Buffer => bytesOf(Uint32Array.from(values))
const u64 = (...values: number[]): Buffer => bytesOf(BigInt64Array.from(values, BigInt))
const f32 = (...values: number[]): Buffer => bytesOf(Float32Array.from(values))
const zeros = (length: number): Buffer => Buffer.alloc(length)

/** Some 200 settings, as a Thermo Fisher microscope writes them. */
const SETTINGS = [
  '[Beam]',
  'HV=15000',
  ...Array.from({ length: 200 }, (_, at) => (at % 10 ? `Setting${at}=${at / 7}` : `[Part${at}]`)),
].join('\r\n')

/** Each frame has a directory of its own, and they follow the pixels. */
function tiff(frames: number): Sparse {
  const text = `${SETTINGS}\0`
  const end = 8 + frames * FRAME_BYTES
  const directoryAt = (frame: number): number => end + text.length + frame * (2 + 6 * 12 + 4)
  const directories = Array.from({ length: frames }, (_, frame) => {
    const numbers = Object.entries({
      256: SIDE,
      257: SIDE,
      258: 8,
      273: 8 + frame * FRAME_BYTES,
      279: FRAME_BYTES,
    })
    const entries = numbers.map(([tag, value]) => [u16(Number(tag), 4), u32(1, value)])
    return [
      u16(6),
      entries,
      u16(34_682, 2),
      u32(text.length, end, frame + 1 < frames ? directoryAt(frame + 1) : 0),
    ]
  })
  return {
    head: joined('II*\0', u32(directoryAt(0))),
    blank: frames * FRAME_BYTES,
    tail: joined(text, directories),
  }
}

function mrc(frames: number): Sparse {
  const sides = [SIDE, SIDE, frames]
  const words = joined(
    u32(...sides, 0, 0, 0, 0, ...sides),
    f32(...sides.map((side) => 2 * side), 90, 90, 90),
    u32(1, 2, 3),
  )
  const head = joined(words, zeros(208 - words.length), 'MAP DD\0\0', zeros(1024 - 216))
  return { head, blank: frames * FRAME_BYTES, tail: zeros(0) }
}

/** The pixels lie in the middle of the tree of tags, and the microscope's settings after them. */
function dm4(frames: number): Sparse {
  const count = frames * FRAME_BYTES
  const big = (...values: number[]): Buffer => u64(...values).swap64()
  const entry = (kind: string, name: string, body: Buffer, more = 0): Buffer =>
    joined(kind, u16(name.length).swap16(), name, big(body.length + more), body)
  const value = (name: string, type: number, bytes: Buffer): Buffer =>
    entry('\x15', name, joined('%%%%', big(1, type), bytes))
  const opening = (entries: number): Buffer => joined('\0\x01', big(entries))
  const group = (name: string, ...entries: Buffer[]): Buffer =>
    entry('\x14', name, joined(opening(entries.length), entries))

  const shape = joined(
    value('DataType', 5, u32(6)),
    group('Dimensions', ...[SIDE, SIDE, frames].map((side) => value('', 5, u32(side)))),
  )
  const tags = group('ImageTags', group('Microscope Info', value('Voltage', 6, f32(200_000))))
  const data = entry('\x15', 'Data', joined('%%%%', big(3, 20, 10, count)), count)
  const imageData = entry('\x14', 'ImageData', joined(opening(3), data), count + shape.length)
  const rest = count + shape.length + tags.length
  const root = joined(
    opening(1),
    entry(
      '\x14',
      'ImageList',
      joined(opening(1), entry('\x14', '', joined(opening(2), imageData), rest)),
      rest,
    ),
  )
  return {
    head: joined(u32(4).swap32(), big(root.length + rest), u32(1).swap32(), root),
    blank: count,
    tail: joined(shape, tags, zeros(8)),
  }
}

/** The root group is at the start, and the headers of its two datasets follow the frames. */
function hdf5(frames: number): Sparse {
  const [START, NOWHERE] = [512, -1]
  const end = START + frames * FRAME_BYTES
  function message(type: number, ...parts: Part[]): Buffer {
    const body = joined(parts)
    const length = 8 * Math.ceil(body.length / 8)
    return Buffer.concat([u16(type, length, 0, 0), body], 8 + length)
  }
  const header = (...messages: Buffer[]): Buffer =>
    joined('\x01\0', u16(messages.length), u32(1, joined(messages).length, 0), messages)
  const link = (name: string, address: number): Buffer =>
    message(6, '\x01\0', Buffer.of(name.length), name, u64(address))
  const dataset = (sides: number[], bytes: number, address: number): Buffer =>
    header(
      message(1, Buffer.of(1, sides.length), zeros(6), u64(...sides)),
      message(3, '\x10\0\0\0', u32(bytes), u16(0, 8 * bytes)),
      message(
        8,
        '\x03\x01',
        u64(
          address,
          sides.reduce((all, side) => all * side, bytes),
        ),
      ),
    )
  const [setting, stack] = [dataset([], 8, end), dataset([frames, SIDE, SIDE], 1, START)]
  const tail = joined(u64(12_400), setting, stack)
  const root = header(
    message(2, '\0\0', u64(NOWHERE, NOWHERE)),
    message(10, '\0\0'),
    link('energy', end + 8),
    link('data', end + 8 + setting.length),
  )
  const superblock = joined(
    '\x89HDF\r\n\x1a\n\0\0\0\0\0\x08\x08\0',
    u16(4, 16),
    u32(0),
    u64(0, NOWHERE, end + tail.length, NOWHERE, 0, 96, 0, 0, 0),
  )
  return { head: Buffer.concat([superblock, root], START), blank: frames * FRAME_BYTES, tail }
}

/** Each makes a file of so many frames, and has a query that must find it. */
export const STACKS = {
  TIFF: { make: tiff, query: 'beam_voltage=15kV' },
  MRC: { make: mrc, query: 'pixel_size=0.2nm' },
  DM4: { make: dm4, query: 'beam_voltage=200kV' },
  HDF5: { make: hdf5, query: 'energy=12400' },
}

export const sizeOf = ({ head, blank, tail }: Sparse): number => head.length + blank + tail.length

export function rangeOf({ head, blank, tail }: Sparse, offset: number, length: number): Buffer {
  const bytes = Buffer.alloc(length)
  for (const [part, start] of [
    [head, 0],
    [tail, head.length + blank],
  ] as const) {
    if (start < offset + length && offset < start + part.length)
      part.copy(bytes, Math.max(0, start - offset), Math.max(0, offset - start))
  }
  return bytes
}
