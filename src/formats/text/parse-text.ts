// Chooses the reader for a text that is not JSON, XML or YAML.

import type { Parsed } from '../fields/tree.ts'
import { parseColumns } from './columns.ts'
import { withConventions } from './conventions.ts'
import { isCif, parseCif } from './kinds/cif.ts'
import { isDicomDump, parseDicomDump } from './kinds/dicom.ts'
import { isFits, parseFits } from './kinds/fits.ts'
import { isGamry, parseGamry } from './kinds/gamry.ts'
import { isJcamp, parseJcamp } from './kinds/jcamp.ts'
import { isLas, parseLas } from './kinds/las.ts'
import { isProcpar, parseProcpar } from './kinds/procpar.ts'
import { isQuantumDesign, parseQuantumDesign } from './kinds/quantum-design.ts'
import { isSpec, parseSpec } from './kinds/spec.ts'
import { isVamas, parseVamas } from './kinds/vamas.ts'
import { isZygo, parseZygo } from './kinds/zygo.ts'
import { wholeRows } from './plain/continuation.ts'
import { parseLines } from './plain/lines.ts'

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
