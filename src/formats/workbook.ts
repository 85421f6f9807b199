// Reads the first sheet of an Excel workbook (.xlsx) as rows of text. A workbook is a zip archive of XML. Its
// cells refer to a list of shared strings, and only a cell's style tells a date from a number.

import { SaxesParser } from 'saxes'
import { type Problem, unreadable } from '../problem.ts'
import { DAY } from '../time.ts'
import { Archive, isZip } from './bytes/zip-archive.ts'
import { decodeText } from './decode.ts'
import { wallTime } from './findings.ts'
import { reasonFor } from './read-file.ts'
import { OLE_EPOCH } from './settings/times.ts'
import { bufferOf, damaged, SETTINGS_BUDGET, Source } from './source.ts'
import { type Row, tidy } from './table.ts'
import { localName } from './text/xml.ts'

// Of the XML that is read, and again of the cells' text. 5,000 rows of twenty columns take half of this.
const MAX_WORKBOOK_BYTES = 8 * 1024 * 1024
// What an empty cell to the left of a filled one counts.
const CELL_BYTES = 8
// These bound the parser's memory. No spreadsheet comes near them.
const MAX_NESTING = 64
const MAX_ATTRIBUTES = 256

// Of an .xls file, and of any workbook with a password.
const COMPOUND_FILE = '\xd0\xcf\x11\xe0'
// Days count from these. The first is a day early, because Excel takes 1900 for a leap year.
const EPOCH_1900 = OLE_EPOCH
const EPOCH_1904 = Date.UTC(1904, 0, 1)
// The built-in number formats that show a day, with those for East Asia.
const DATE_FORMAT_ID = /^(?:1[4-7]|22|2[7-9]|3[01456]|5[0-8])$/
// Excel keeps 15 digits.
const LEAST_INEXACT = 1e15

type Attributes = Readonly<Record<string, string | undefined>>

/** How the numbers of one style are written. */
type Style = (value: number) => string

const refusal = (reason: string): Problem =>
  unreadable('bad_workbook', `${reason} Save the sheet as a new .xlsx file or as CSV, and send that.`)
const tooLarge = (): Problem => refusal('The workbook is too large: unpacked, it is over 8 MiB.')

/** The rows that are not empty. Undefined if the file is no workbook. */
export async function readWorkbook(file: Uint8Array): Promise<Row[] | undefined> {
  const bytes = bufferOf(file)
  if (bytes.toString('latin1', 0, COMPOUND_FILE.length) === COMPOUND_FILE)
    throw refusal('This is an old .xls workbook, or one with a password.')
  if (!isZip(bytes)) return undefined
  const budget = { ...SETTINGS_BUDGET, unpacked: 2 * MAX_WORKBOOK_BYTES }
  try {
    return await firstSheet(await Archive.open(Source.open(bytes.length, async () => bytes, budget, bytes)))
  } catch (error) {
    throw reasonFor(error) ? refusal('The workbook is damaged or incomplete.') : error
  }
}

async function firstSheet(archive: Archive): Promise<Row[]> {
  let room = MAX_WORKBOOK_BYTES
  async function part(name: string): Promise<string> {
    const entry = archive.find(name)
    if (!entry) return ''
    room -= entry.size
    if (room < 0) throw tooLarge()
    return decodeText(await archive.read(entry, entry.size)).text
  }

  const workbook = await part('xl/workbook.xml')
  if (!workbook) throw refusal('This is a zip archive, but no .xlsx workbook.')
  let [epoch, sheetId, target] = [EPOCH_1900, '', '']
  walk(workbook, (name, attributes) => {
    if (name === 'workbookPr' && /^(?:1|true)$/.test(attributes.date1904 ?? '')) epoch = EPOCH_1904
    if (name === 'sheet' && !/hidden/i.test(attributes.state ?? ''))
      sheetId ||= Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1] ?? ''
  })
  walk(await part('xl/_rels/workbook.xml.rels'), (_, { Id, Target = '' }) => {
    if (Id === sheetId) target = Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`
  })
  const sheet = await part(target)
  if (!sheet) throw damaged()
  return rowsOf(
    sheet,
    stringsOf(await part('xl/sharedStrings.xml')),
    stylesOf(await part('xl/styles.xml'), epoch),
  )
}

/** Visits each element at its end. `path` has the names of the elements around it. */
function walk(
  xml: string,
  visit: (name: string, attributes: Attributes, text: string, path: readonly string[]) => void,
): void {
  if (!xml) return
  const parser = new SaxesParser({ xmlns: false, position: false } as const)
  const path: string[] = []
  let [text, attributeCount] = ['', 0]
  const addText = (more: string): void => {
    text += more
  }
  parser.on('error', () => {
    throw damaged()
  })
  parser.on('attribute', () => {
    if (++attributeCount > MAX_ATTRIBUTES) throw damaged()
  })
  parser.on('opentag', ({ name }) => {
    if (path.push(localName(name)) > MAX_NESTING) throw damaged()
    text = ''
    attributeCount = 0
  })
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.on('closetag', ({ attributes }) => visit(path.pop() ?? '', attributes, text, path))
  parser.write(xml).close()
}

/** Rich text is in several runs. A guide to its pronunciation is no part of it. */
const isRun = (name: string, path: readonly string[]): boolean => name === 't' && path.at(-1) !== 'rPh'

const unescaped = (text: string): string =>
  text.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))

function stringsOf(xml: string): string[] {
  const strings: string[] = []
  let runs = ''
  walk(xml, (name, _, text, path) => {
    if (isRun(name, path)) runs += text
    if (name !== 'si') return
    strings.push(runs)
    runs = ''
  })
  return strings
}

function stylesOf(xml: string, epoch: number): Style[] {
  const asDate: Style = (days) =>
    wallTime(epoch + 1000 * Math.round((days * DAY) / 1000))?.replace('T00:00:00', '') ?? String(days)
  const custom = new Map<string | undefined, Style>()
  const styles: Style[] = []
  walk(xml, (name, { numFmtId = '', formatCode = '' }, _, path) => {
    if (name === 'numFmt' && path.at(-1) === 'numFmts') {
      // Quoted words, escaped letters and notes in brackets are no placeholders.
      const isDate = /[dy]/i.test(formatCode.replace(/"[^"]*"|\[[^[\]]*\]|\\./g, ''))
      // An id such as 007 keeps its zeros only in its format.
      const digits = /^0{1,20}$/.test(formatCode) ? formatCode.length : 0
      custom.set(numFmtId, isDate ? asDate : (value) => asNumber(value).padStart(digits, '0'))
    }
    if (name === 'xf' && path.at(-1) === 'cellXfs')
      styles.push(custom.get(numFmtId) ?? (DATE_FORMAT_ID.test(numFmtId) ? asDate : asNumber))
  })
  return styles
}

/** A number that has lost digits keeps its exponent, so that it cannot pass for an id. */
const asNumber: Style = (value) =>
  Math.abs(value) >= LEAST_INEXACT ? value.toExponential() : String(Number(value.toPrecision(15)))

function rowsOf(xml: string, strings: readonly string[], styles: readonly Style[]): Row[] {
  function textOf(value: string, { t: type = 'n', s: style = '0' }: Attributes): string {
    if (value === '') return ''
    if (type === 'n') return (styles[Number(style)] ?? asNumber)(Number(value))
    if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE'
    if (type === 'd') return value.replace(/T00:00:00(?:\.0+)?Z?$/, '')
    const text = type === 's' ? strings[Number(value)] : value
    if (text === undefined) throw damaged()
    return text
  }

  const rows: Row[] = []
  let cells: string[] = []
  let [number, column, value, room] = [0, -1, '', MAX_WORKBOOK_BYTES]
  walk(xml, (name, attributes, text, path) => {
    if (name === 'v' || isRun(name, path)) value += text
    else if (name === 'c') {
      column = columnOf(attributes.r) ?? column + 1
      const cell = textOf(value, attributes)
      value = ''
      if (cell === '') return
      room -= cell.length + CELL_BYTES * Math.max(0, column + 1 - cells.length)
      if (room < 0) throw tooLarge()
      cells[column] = tidy(unescaped(cell))
    } else if (name === 'row') {
      number = Number(attributes.r) || number + 1
      if (cells.some(Boolean)) rows.push({ number, cells: Array.from(cells, (cell = '') => cell) })
      cells = []
      column = -1
    }
  })
  return rows
}

/** The column of `A7` is 0, and that of `AA7` is 26. */
function columnOf(reference = ''): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0]
  if (!letters) return undefined
  return [...letters].reduce((column, letter) => 26 * column + Number.parseInt(letter, 36) - 9, 0) - 1
}
