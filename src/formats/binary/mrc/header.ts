// The first 1024 bytes of an MRC or CCP4 file: 56 words, then ten labels. The names are those of MRC2014.

import { type ByteOrder, Cursor, type NumberType } from '../../bytes/cursor.ts'

export const HEADER_BYTES = 1024
const LABEL_BYTES = 80
const MAX_LABELS = 10
const MAX_SIDE = 1 << 20
const IMOD_STAMP = 1146047817

interface Mode {
  readonly type: NumberType
  readonly bits: number
  readonly kind?: 'complex' | 'colour' | 'nibbles'
}

const MODES: Readonly<Record<number, Mode>> = {
  0: { type: 'i8', bits: 8 },
  1: { type: 'i16', bits: 16 },
  2: { type: 'f32', bits: 32 },
  3: { type: 'i16', bits: 32, kind: 'complex' },
  4: { type: 'f32', bits: 64, kind: 'complex' },
  6: { type: 'u16', bits: 16 },
  7: { type: 'i32', bits: 32 },
  12: { type: 'f16', bits: 16 },
  16: { type: 'u8', bits: 24, kind: 'colour' },
  101: { type: 'u8', bits: 4, kind: 'nibbles' },
}

function wordsOf(bytes: Buffer, order: ByteOrder) {
  const cursor = new Cursor(bytes, order)
  const [int, float] = [() => cursor.number('i32'), () => cursor.number('f32')]
  // biome-ignore format: a table
  return {
    nx: int(), ny: int(), nz: int(), mode: int(),
    nxstart: int(), nystart: int(), nzstart: int(), mx: int(), my: int(), mz: int(),
    cella: { x: float(), y: float(), z: float() },
    cellb: { alpha: float(), beta: float(), gamma: float() },
    mapc: int(), mapr: int(), maps: int(), dmin: float(), dmax: float(), dmean: float(), ispg: int(), nsymbt: int(),
    exttyp: cursor.to(104).text(4), nversion: int(),
    nint: cursor.to(128).number('i16'), nreal: cursor.number('i16'),
    imodStamp: cursor.to(152).number('i32'), imodFlags: int(),
    origin: { x: cursor.to(196).number('f32'), y: float(), z: float() },
    map: cursor.text(4), rms: cursor.to(216).number('f32'), nlabl: int(),
  }
}

export interface Header {
  readonly words: ReturnType<typeof wordsOf>
  readonly order: ByteOrder
  readonly mode: Mode
  readonly rowBytes: number
}

/**
 * Many programs write the machine stamp wrongly, so the byte order is the one in which the header makes sense. Old
 * files have no signature, and are known by axes that are in order or unset, and a size that is just as promised.
 */
export function headerOf(head: Buffer, size: number): Header | undefined {
  if (head.length < HEADER_BYTES) return undefined
  for (const order of ['little', 'big'] as const) {
    const words = wordsOf(head, order)
    const { nx, ny, nz, nsymbt, mapc, mapr, maps } = words
    const mode = MODES[words.mode]
    if (!mode || nsymbt < 0 || ![nx, ny, nz].every((side) => side > 0)) continue
    if (Math.max(nx, ny) > MAX_SIDE || (nz > MAX_SIDE && words.mode === 0)) continue
    const rowBytes = Math.ceil((nx * mode.bits) / 8)
    const axes = [mapc, mapr, maps].sort().join('')
    const surplus = size - (HEADER_BYTES + nsymbt + rowBytes * ny * nz)
    const hasCell = Object.values(words.cellb).every((angle) => angle >= 30 && angle <= 150)
    const isOld = axes === '123' ? surplus === 0 || hasCell : axes === '000' && surplus === 0 && ny > 1
    if (words.map === 'MAP' || isOld) return { words, order, mode: signedOrNot(mode, words), rowBytes }
  }
  return undefined
}

/** Bytes are signed since MRC2014. Before, each program had its own way, which the range of the values betrays. */
function signedOrNot(mode: Mode, { imodStamp, imodFlags, dmin, dmax, nversion }: Header['words']): Mode {
  if (mode.type !== 'i8') return mode
  const isSigned = imodStamp === IMOD_STAMP ? imodFlags & 1 : dmax <= 127 && (dmin < 0 || nversion >= 20140)
  return isSigned ? mode : { ...mode, type: 'u8' }
}

export function labelsOf(head: Buffer, { words }: Header): string[] {
  const cursor = new Cursor(head).to(HEADER_BYTES - MAX_LABELS * LABEL_BYTES)
  const length = Math.min(words.nlabl, MAX_LABELS)
  return Array.from({ length }, () => cursor.text(LABEL_BYTES)).filter(Boolean)
}
