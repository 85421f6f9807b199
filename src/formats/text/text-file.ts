// A data file that is text. Its settings are above a table of any length, or below it.

import { decodeText, evidentEncoding } from '../decode.ts'
import { FAIR_SHARE_OF_VALUES } from '../fields/index-limits.ts'
import { rewritten } from '../fields/rewrite.ts'
import type { Parsed, Tree } from '../fields/tree.ts'
import type { Format } from '../format.ts'
import type { Curve } from '../pictures/curve.ts'
import { checked, readSpectrum } from '../pictures/spectrum.ts'
import { parseLeniently } from '../read-document.ts'
import { evidentSyntax, isBinary } from '../recognise.ts'
import { type Source, tooBig } from '../source.ts'
import { ColumnReader } from './curves/columns.ts'
import { parseJsonStart } from './json.ts'
import { isVamas } from './kinds/vamas.ts'
import { isMeasure } from './plain/cells.ts'

const KIB = 1024
const MIB = 1024 * KIB
const SAMPLE_BYTES = 4 * KIB
const SAMPLE_STRIDE = 16 * KIB
// Settings are looked for in this much of a file's start and end.
const START_BYTES = MIB
const END_BYTES = 64 * KIB
// The words of a log or a sequence would otherwise outweigh all the settings in the index.
const MAX_PROSE_CHARS = 64 * KIB
// A larger file is plotted piece by piece, since text takes many times its size as lines and points.
const PIECE_BYTES = MIB
// Whoever asks for the plot waits until all of this has been parsed.
const MAX_PLOTTED_BYTES = 16 * MIB

// Nobody searches for such a word. It is a sequence, or data in hex or base64.
const ENCODED = /(?<![\w+/=])[\w+/=]{200,}/g
const NUMBERS_ONLY = /^[-+\d\s.,;:/"eE]*$/
// Enough to tell a table from settings, and more than a list of settings has.
const KEPT_ROWS = 16
const UNREAD_MIDDLE = 'Matisse looks for settings only in the first MiB of a text file, and at its end.'
const UNREAD_END = 'Matisse looks for settings only in the first MiB of an XML or JSON file.'

export const textFile: Format = {
  name: 'text',
  recognise: looksLikeText,

  async read(source, found) {
    const sample = decodeText(await source.readUpTo(0, SAMPLE_BYTES))
    const syntax = evidentSyntax(sample.text)
    // In these, a value's meaning depends on all that comes before it.
    const isOrdered = syntax === 'xml' || syntax === 'json' || isVamas(sample.text.split('\n'))
    const isWhole = source.size <= START_BYTES + END_BYTES
    const start = await source.readUpTo(0, isWhole ? source.size : START_BYTES)
    const parts = [isWhole ? start : start.subarray(0, lastBreak(start, sample.encoding))]
    if (!isWhole && !isOrdered) parts.push(await endOf(source, sample.encoding))

    const { text } = decodeText(Buffer.concat(parts))
    const parse = syntax === 'json' ? parseJsonStart : parseLeniently
    found.embed(isOrdered ? text : withShortTables(text), (kept) => withoutData(parse(kept)))
    if (isWhole) return
    if (syntax === 'xml' || syntax === 'json') found.warn(UNREAD_END)
    else if (!isMostlyDigits(start.subarray(-SAMPLE_BYTES))) found.warn(UNREAD_MIDDLE)
  },

  async view(source) {
    if (source.size <= 2 * PIECE_BYTES)
      return readSpectrum(decodeText(await source.read(0, source.size)).text)
    const head = await source.head()
    const cut = lastBreak(head, decodeText(head.subarray(0, SAMPLE_BYTES)).encoding)
    const { text, encoding } = decodeText(head.subarray(0, cut))
    if (!readSpectrum(text)) return undefined
    if (source.size > MAX_PLOTTED_BYTES) throw tooBig()
    return readColumns(source, encoding)
  },
}

/**
 * Stricter than the test for a document, because a binary file often begins with a few words and many zeros. Zeros
 * may only pad the end. Samples are taken throughout the head, at even offsets for the sake of UTF-16.
 */
function looksLikeText(head: Buffer): boolean {
  const end = head.findLastIndex((byte) => byte !== 0) + 1
  if (end === 0 || head.length - end > SAMPLE_BYTES) return false
  // Any other encoding has its control characters where UTF-8 has.
  const decoder = new TextDecoder(evidentEncoding(head))
  const starts = Array.from({ length: Math.ceil(end / SAMPLE_STRIDE) }, (_, at) => at * SAMPLE_STRIDE)
  return starts.every((start) => {
    const sample = decoder.decode(head.subarray(start, Math.min(start + SAMPLE_BYTES, end + (end % 2))))
    return !isBinary(sample.replace(/\0$/, '').replaceAll('\0', '\x01'))
  })
}

/** Where to cut so that no value and no character is split: after a line, or else after a comma or a tag. */
function lastBreak(bytes: Buffer, encoding: string): number {
  const at = ['\n', '\r', '>', ','].map((sign) => bytes.lastIndexOf(sign)).find((index) => index >= 0)
  return at === undefined ? 0 : after(at, encoding)
}

/** In UTF-16 a character has two bytes, of which either may come first. */
const after = (at: number, encoding: string): number =>
  encoding.startsWith('utf-16') ? (at | 1) + 1 : at + 1

/** The last whole lines. */
async function endOf(source: Source, encoding: string): Promise<Buffer> {
  const bytes = await source.readUpTo(source.size - END_BYTES - (source.size % 2), END_BYTES + 1)
  const at = bytes.includes('\n') ? bytes.indexOf('\n') : bytes.indexOf('\r')
  return bytes.subarray(at < 0 ? bytes.length : after(at, encoding))
}

/** Whether these bytes are from a table. The zero bytes of UTF-16 do not count. */
function isMostlyDigits(bytes: Buffer): boolean {
  const text = bytes.toString('latin1')
  return text.replace(/\D/g, '').length > text.replace(/[^a-z]/gi, '').length
}

/** Leaves out all but the first rows of each table of numbers, which spares the readers most of a file. */
function withShortTables(text: string): string {
  let rows = 0
  const isKept = (line: string): boolean => {
    if (!NUMBERS_ONLY.test(line)) rows = 0
    else if (line !== '') rows++
    return rows <= KEPT_ROWS || line === ''
  }
  return text
    .split(/\r\r?\n|[\r\n]/)
    .filter(isKept)
    .join('\n')
}

function withoutData({ tree, prose = [], ...rest }: Parsed): Parsed {
  const settings = rewritten(tree, (member) => (isData(member.tree) ? undefined : member))
  return { tree: settings, prose: [prose.join('\n').slice(0, MAX_PROSE_CHARS).replace(ENCODED, '')], ...rest }
}

/** A long list of readings is the measurement itself, and so is a list of such lists. */
const isData = (tree: Tree): boolean =>
  Array.isArray(tree) &&
  [tree, tree[0]].some(
    (list) => Array.isArray(list) && list.length > FAIR_SHARE_OF_VALUES && isReading(list[0] ?? null),
  )

/** A number, a time, or a point such as `[x, y]`. */
function isReading(tree: Tree): boolean {
  const first = Array.isArray(tree) ? tree[0] : tree
  return typeof first === 'string' && (isMeasure(first) || /\d:\d\d|^\d+[-/.]\d+[-/.]\d+$/.test(first))
}

async function readColumns(source: Source, encoding: string): Promise<Curve | undefined> {
  const [reader, decoder] = [new ColumnReader(), new TextDecoder(encoding)]
  let unfinished = ''
  for (let offset = 0; offset < source.size; offset += PIECE_BYTES) {
    const piece = decoder.decode(await source.readUpTo(offset, PIECE_BYTES), { stream: true })
    const lines = (unfinished + piece).split(/[\r\n]+/)
    unfinished = lines.pop()?.slice(-PIECE_BYTES) ?? ''
    for (const line of lines) reader.add(line)
  }
  reader.add(unfinished)
  return checked(reader.finish())
}
