// Splits a row into its cells, and tells numbers and units from other text.

import { MAX_SYMBOL_LENGTH } from '../../fields/key-unit.ts'
import { knownUnit } from '../../values/units.ts'

export const DELIMITERS = ['\t', ';', ',', '|']

const NUMBER = /^[-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?$/i
const NUMERIC_LETTERS = /(?<=[\d.])[edt](?=[-+]?\d)|(?<=\d)z|nan|inf/gi

export const isNumber = (text: string): boolean => NUMBER.test(text)

export const startsWithNumber = (text: string): boolean => /^[-+−]?\.?\d/.test(text)

export const isKnownUnit = (text: string): boolean =>
  text !== '' && text.length <= MAX_SYMBOL_LENGTH && knownUnit(text) !== undefined

/** A number, with a known unit or none. */
export function isMeasure(text: string): boolean {
  if (!startsWithNumber(text) || text.length > 60) return false
  const [, number = '', unit = ''] = /^([-+−.,\d]+(?:e[-+]?\d+)?)\s*(.*)$/i.exec(text) ?? []
  return isNumber(number) && (unit === '' || isKnownUnit(unit))
}

/** A row of a microplate: its letter, and a reading for each well. */
export const isPlateRow = (line: string): boolean =>
  /^[,;]?[A-P](?:[\t,;] *(?:-?\d[\d.e+-]*|OVE?R\w*)?(?=[\t,;]|$)){6}/i.test(line.slice(0, 200))

/** A row of numbers or times, however they are separated. */
export const isTableRow = (line: string): boolean =>
  /^["(\s,;]*[-+−]?[.,]?\d/.test(line) && !/[\p{L}=]/u.test(line.replace(NUMERIC_LETTERS, ''))

/**
 * The cells of one row, without their quotes and without the empty ones that a spreadsheet adds at the end.
 */
export function cellsOf(line: string, delimiter: string): string[] {
  const cells: string[] = []
  let start = 0
  let quoted = false
  let begun = false
  for (let at = 0; at <= line.length; at++) {
    const sign = line[at]
    if (sign === undefined || (sign === delimiter && !quoted)) {
      const cell = line.slice(start, at).trim()
      cells.push(/^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"').trim() : cell)
      start = at + 1
      begun = false
    } else if (sign === '"' && (quoted || !begun)) {
      // A quotation mark within a cell, as in `4" wafer`, opens nothing.
      quoted = !quoted
    } else if (sign !== ' ' && !quoted) begun = true
  }
  while (cells.at(-1) === '') cells.pop()
  return cells
}
