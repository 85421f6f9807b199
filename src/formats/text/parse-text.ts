// Chooses the reader for a text that is not JSON, XML or YAML.

import type { Parsed } from '../fields/tree.ts'
import { isCif, parseCif } from './cif.ts'
import { parseColumns } from './columns.ts'
import { withConventions } from './conventions.ts'
import { isDicomDump, parseDicomDump } from './dicom.ts'
import { isFits, parseFits } from './fits.ts'
import { isGamry, parseGamry } from './gamry.ts'
import { isJcamp, parseJcamp } from './jcamp.ts'
import { isLas, parseLas } from './las.ts'
import { wholeRows } from './plain/continuation.ts'
import { parseLines } from './plain/lines.ts'
import { isProcpar, parseProcpar } from './procpar.ts'
import { isQuantumDesign, parseQuantumDesign } from './quantum-design.ts'
import { isSpec, parseSpec } from './spec.ts'
import { isVamas, parseVamas } from './vamas.ts'
import { isZygo, parseZygo } from './zygo.ts'

// A terminal's colours, and the zeros that fill up a cell of fixed width.
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const UNSEEN = /\x1b\[[\d;]*m|(?<!\0)\0+(?=[\t,;])/g
const LINE_END = /[\n\f\u0085\u2028\u2029]|\0+/

/** Parses text with keys and values. */
export const parseText = (text: string): Parsed =>
  isFits(text)
    ? parseFits(text)
    : withConventions(parseByKind(text.replace(UNSEEN, '').split(LINE_END)), text)

/** The formats that `parseLines` would misread are tried first. */
function parseByKind(lines: readonly string[]): Parsed {
  if (isJcamp(lines)) return parseJcamp(lines)
  if (isCif(lines)) return parseCif(lines)
  if (isSpec(lines)) return parseSpec(lines)
  if (isDicomDump(lines)) return parseDicomDump(lines)
  if (isGamry(lines)) return parseGamry(lines)
  if (isQuantumDesign(lines)) return parseQuantumDesign(lines)
  if (isProcpar(lines)) return parseProcpar(lines)
  if (isLas(lines)) return parseLas(lines)
  if (isVamas(lines)) return parseVamas(lines)
  if (isZygo(lines)) return parseZygo(lines)
  const rows = wholeRows(lines)
  return parseColumns(rows) ?? parseLines(rows)
}
