// Settles ambiguous numbers and dates, such as `4,500` and `06/08/2021`, by the rest of their document.

import { isGroup, type Parsed, type Tree } from '../fields/tree.ts'
import { parseDate } from '../values/dates.ts'
import { fullYear } from '../values/days.ts'

type DateOrder = 'day first' | 'month first' | 'year first'

// Programs that write dates in one order, whatever the language of the computer.
const FIXED_ORDERS: readonly (readonly [start: RegExp, DateOrder])[] = [
  [/^(?:EC|BT)-Lab /i, 'month first'],
  [/^ORIGIN[\t,;]JASCO/m, 'year first'],
]
const START_CHARACTERS = 500
// Longer values are neither numbers nor dates.
const MAX_VALUE_LENGTH = 60
// Deeper values are not indexed.
const MAX_NESTING = 100
// A file with decimal commas may still have a version such as `1.2`, so a large majority decides.
const MAJORITY = 3
// One number alone may have been typed by hand.
const MIN_EVIDENCE = 2

const FRACTION = /^[-+−]?\d+([.,])\d+(?:e[-+]?\d+)?(?: ?[\p{L}°%]\S*)?$/iu
const AMBIGUOUS = /^([-+−]?[1-9]\d{0,2}),(\d{3})( ?(?!e[-+]?\d)[\p{L}°%]\S*)?$/iu
// `2,2` and `1024,768` may be lists, but these hardly are.
const SURE_FRACTION = /^[-+−]?0,|,\d+[^\d]/
const DATE = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=\/)\d\d)(?=$|,? )/
const TABLE_CELL = /(?<=[\t;] *)-?\d+[.,]\d+(?:e[-+]?\d+)?(?=[\t;\n])/gi
const MAX_TABLE_CELLS = 20

/**
 * Says what each ambiguous value means that the document settles, as `4.500` or `2021-06-08`. `text` is what was
 * parsed: its table of numbers is evidence too.
 */
export function withConventions(parsed: Parsed, text: string): Parsed {
  const values = tellingValuesOf(parsed.tree)
  if (!values.some((value) => AMBIGUOUS.test(value) || DATE.test(value))) return parsed

  const sign = decimalSignOf(values, tableCellsOf(text))
  const hasThreeDecimals = values.some((value) => /^-?0,\d{3}\b/.test(value))
  const start = text.slice(0, START_CHARACTERS)
  const order = dateOrderOf(values) ?? FIXED_ORDERS.find(([pattern]) => pattern.test(start))?.[1]
  const meanings = new Map<string, string>()
  for (const value of values) {
    const settled = settledNumber(value, sign, hasThreeDecimals) ?? settledDate(value, order)
    if (settled) meanings.set(value, settled)
  }
  return { ...parsed, meanings }
}

/** The fractions and dates. A part that several YAML aliases share is visited once, so that the work stays linear. */
function tellingValuesOf(root: Tree): string[] {
  const values: string[] = []
  const visited = new Set<Tree>()
  function visit(tree: Tree, nesting: number): void {
    if (typeof tree === 'string') {
      if (tree.length <= MAX_VALUE_LENGTH && (FRACTION.test(tree) || DATE.test(tree))) values.push(tree)
    } else if (tree !== null && nesting <= MAX_NESTING && !visited.has(tree)) {
      visited.add(tree)
      const inner = isGroup(tree) ? [tree.text ?? null, ...tree.members.map((member) => member.tree)] : tree
      for (const part of inner) visit(part, nesting + 1)
    }
  }
  visit(root, 0)
  return values
}

/** The last cells of the text, if they are in a table, and so not among the document's values. */
function tableCellsOf(text: string): string[] {
  const rows = text
    .slice(-4096)
    .split('\n')
    .filter((line) => /^[-+\d\s.,;:e]+$/i.test(line))
  return `${rows.join('\n')}\n`.match(TABLE_CELL)?.slice(0, MAX_TABLE_CELLS) ?? []
}

function decimalSignOf(values: readonly string[], cells: readonly string[]): ',' | '.' | undefined {
  // `0,0` is more often a position than a number.
  const telling = [...values, ...cells].filter((value) => !AMBIGUOUS.test(value) && value !== '0,0')
  const writtenWith = (sign: string): string[] =>
    telling.filter((value) => FRACTION.exec(value)?.[1] === sign)
  const [commas, points] = [writtenWith(','), writtenWith('.')]
  if (commas.length === 0) return points.length >= MIN_EVIDENCE ? '.' : undefined
  const sure = commas.filter((value) => SURE_FRACTION.test(value) || cells.includes(value))
  return sure.length >= MIN_EVIDENCE && commas.length > MAJORITY * points.length ? ',' : undefined
}

/** Whatever the decimal sign, `488,561 nm` may be two numbers. But no number in a list starts with a zero. */
function settledNumber(
  value: string,
  sign: ',' | '.' | undefined,
  hasThreeDecimals: boolean,
): string | undefined {
  const [, whole = '', group, unit = ''] = AMBIGUOUS.exec(value) ?? []
  if (!group || !sign) return undefined
  const [isShort, isPadded] = [Math.abs(Number(whole)) < 100, group.startsWith('0')]
  // A magnification is one number, and has no three decimals.
  if (/^ ?x$/i.test(unit)) return sign === '.' ? `${whole}${group}${unit}` : undefined
  if (sign === ',') return isShort || isPadded || hasThreeDecimals ? `${whole}.${group}${unit}` : undefined
  return isPadded && (isShort || unit) ? `${whole}${group}${unit}` : undefined
}

/** The order that the document's unambiguous dates agree on. */
function dateOrderOf(values: readonly string[]): DateOrder | undefined {
  const orders = new Set<DateOrder>()
  for (const value of values) {
    const [, first, , second, year] = DATE.exec(value) ?? []
    if (Number(first) > 12 && Number(second) <= 12 && year?.length === 4) orders.add('day first')
    if (Number(second) > 12 && Number(first) <= 12) orders.add('month first')
  }
  return orders.size === 1 ? [...orders][0] : undefined
}

function settledDate(value: string, order: DateOrder | undefined): string | undefined {
  const [date, first = '', sign, second = '', third = ''] = DATE.exec(value) ?? []
  if (!date || !order) return undefined
  const isShort = third.length === 2
  // These are read rightly as they are.
  if (Number(second) > 12 || (sign === '.' && order === 'day first')) return undefined
  if (!isShort && (order === 'year first' || Number(first) > 12 || first === second)) return undefined
  const [year, month, day] = {
    'day first': [third, second, first] as const,
    'month first': [third, first, second] as const,
    'year first': [first, second, third] as const,
  }[order]
  const parts = [isShort ? fullYear(Number(year)) : year, month.padStart(2, '0'), day.padStart(2, '0')]
  const settled = parts.join('-') + value.slice(date.length)
  return parseDate(settled)?.type === 'date' ? settled : undefined
}
