import type { Parsed } from '../fields/tree.ts'
import { isCif, parseCif } from './cif.ts'
import { parseColumns } from './columns.ts'
import { isDicomDump, parseDicomDump } from './dicom.ts'
import { isFits, parseFits } from './fits.ts'
import { isJcamp, parseJcamp } from './jcamp.ts'
import { parseLines } from './plain/lines.ts'
import { isSpec, parseSpec } from './spec.ts'

/** Parses text with keys and values. The standards that `parseLines` would misread are tried first. */
export function parseText(text: string): Parsed {
  if (isFits(text)) return parseFits(text)
  const lines = text.split(/[\n\f\u0085\u2028\u2029]|\0+/)
  if (isJcamp(lines)) return parseJcamp(lines)
  if (isCif(lines)) return parseCif(lines)
  if (isSpec(lines)) return parseSpec(lines)
  if (isDicomDump(lines)) return parseDicomDump(lines)
  return parseColumns(lines) ?? parseLines(lines)
}
