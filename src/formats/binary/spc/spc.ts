// Galactic's SPC, which most makers of spectrometers can export: a header, perhaps a list of X values, one or
// more subfiles with a spectrum each, and a log of keys and values.
// The package spc-parser needs the whole file in memory, and decodes every subfile.

import { Cursor } from '../../bytes/cursor.ts'
import type { Findings } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { type Curve, curveOf } from '../../pictures/curve.ts'
import { readNumbers } from '../../pictures/raster.ts'
import { budgetedLines } from '../../settings/pairs.ts'
import { damaged, type Source } from '../../source.ts'
import {
  FLAGS,
  type Header,
  headerOf,
  SUBHEADER_BYTES,
  TECHNIQUES,
  X_TYPES,
  Y_TYPES,
  yBytesOf,
} from './header.ts'
import { addLog } from './log.ts'

// This exponent says that the Y values are floats.
const FLOATS = -128
// This Z type says that the axes have labels of their own.
const LABELS_TYPE = 15
const MAX_LOG_BYTES = 256 * 1024

export const spc: Format = {
  name: 'Galactic SPC',
  recognise: (head, size) => headerOf(head, size) !== undefined,
  read,
  view,
}

async function open(source: Source): Promise<Header> {
  const header = headerOf(await source.head(), source.size)
  if (!header) throw damaged()
  return header
}

function labelsOf({ flags, fxtype, fytype, fztype, fcatxt }: Header): [x: string, y: string] {
  const cursor = new Cursor(Buffer.concat([fcatxt], fcatxt.length + 2))
  const own = (): string => (flags & FLAGS.labelled || fztype === LABELS_TYPE ? cursor.terminated() : '')
  return [own() || (X_TYPES[fxtype] ?? ''), own() || (Y_TYPES[fytype] ?? '')]
}

async function read(source: Source, found: Findings): Promise<void> {
  const header = await open(source)
  const { fexper, fdate, flogoff } = header
  const fields = found.group('Header')
  const [xLabel, yLabel] = labelsOf(header)
  found.group('Derived').add('Acquired', fdate)
  fields.add('fdate', fdate)
  fields.add('fexper', fexper === undefined ? undefined : TECHNIQUES[fexper])
  fields.add('fnpts', header.flags & FLAGS.ownX ? undefined : header.fnpts)
  for (const name of ['ffirst', 'flast', 'fnsub'] as const) fields.add(name, header[name])
  // Some programs leave whatever was in memory in the texts that they do not use.
  for (const [name, text] of Object.entries({ fxtype: xLabel, fytype: yLabel, ...header.texts }))
    if (text && !/[^\P{Cc}\s]/u.test(text)) fields.add(name, text)
  if (flogoff === 0) return

  const sizes = new Cursor(await source.read(flogoff, 12), header.order)
  const [end, start] = [sizes.number('u32'), sizes.skip(4).number('u32')]
  if (end <= start) return
  // Some logs claim to be longer than the file.
  const log = await source.readUpTo(flogoff + start, Math.min(end - start, MAX_LOG_BYTES))
  addLog(budgetedLines(source, new Cursor(log).text(log.length)), fdate, found)
}

async function view(source: Source): Promise<Curve | undefined> {
  const header = await open(source)
  const { order, flags, bytes, fnpts, ffirst, flast } = header
  const hasOwnX = (flags & FLAGS.ownX) !== 0
  const sharedXBytes = flags & FLAGS.listedX && !hasOwnX ? 4 * fnpts : 0
  // A subfile that has grown is moved to the end, and only the directory knows where.
  const subfile =
    hasOwnX && fnpts > 0 ? new Cursor(await source.read(fnpts, 4), order).number('u32') : bytes + sharedXBytes
  const subheader = new Cursor(await source.read(subfile, SUBHEADER_BYTES), order)
  const hasOwnExponent = flags & FLAGS.multiple && header.fexp !== FLOATS
  const exponent = hasOwnExponent ? subheader.to(1).number('i8') : header.fexp
  const count = hasOwnX ? subheader.to(16).number('u32') : fnpts
  const data = subfile + SUBHEADER_BYTES

  const ys = await readYs(source, header, hasOwnX ? data + 4 * count : data, count, exponent)
  const listed = { offset: hasOwnX ? data : bytes, type: 'f32', order } as const
  const xs = flags & FLAGS.listedX ? await readNumbers(source, listed, count) : []
  return curveOf(ys, (at) => xs[at] ?? ffirst + (at * (flast - ffirst)) / (count - 1), ...labelsOf(header))
}

/** Integers are fractions of a power of two. The old format swaps the halves of a 32-bit one. */
async function readYs(
  source: Source,
  { flags, order, isOld }: Header,
  offset: number,
  count: number,
  exponent: number,
): Promise<number[]> {
  if (exponent === FLOATS) return readNumbers(source, { offset, type: 'f32', order }, count)
  const bits = 8 * yBytesOf(flags)
  const integers = await readNumbers(source, { offset, type: bits === 16 ? 'i16' : 'i32', order }, count)
  return integers.map((y) => (isOld && bits === 32 ? (y << 16) | (y >>> 16) : y) * 2 ** (exponent - bits))
}
