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
import { parseLines } from './plain/lines.ts'
import { isProcpar, parseProcpar } from './procpar.ts'
import { isQuantumDesign, parseQuantumDesign } from './quantum-design.ts'
import { isSpec, parseSpec } from './spec.ts'
import { isVamas, parseVamas } from './vamas.ts'
import { isZygo, parseZygo } from './zygo.ts'

/** Parses text with keys and values. */
export const parseText = (text: string): Parsed =>
  isFits(text)
    ? parseFits(text)
    : withConventions(parseByKind(text.split(/[\n\f\u0085\u2028\u2029]|\0+/)), text)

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
  return parseColumns(lines) ?? parseLines(lines)
}
