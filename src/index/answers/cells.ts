// Reads the values that some items have under some keys, for the columns of a table of results.

import { SOURCES } from '../../formats/field.ts'
import type { Selector } from '../../query/plan.ts'
import { fromBaseUnit, withUnit } from '../../query/values/kinds.ts'
import { sizesOf } from '../../query/values/scales.ts'
import { detached } from '../store/bytes.ts'
import type { Column } from '../store/column.ts'
import { sourceAt } from '../store/store.ts'
import type { Found, Selection } from './selection.ts'

const MAX_CELL_VALUES = 100
const MAX_SHOWN_CHARS = 1000
// What a value weighs besides its text.
const VALUE_CHARS = 16

/**
 * An item's values under one key, in the order of its document and its file: as written, or as numbers in the key's unit.
 */
export type Cell = readonly (string | number)[]

/**
 * A row of cells for each item. Rows are dropped from the end while they have more than `maxChars` in all.
 */
export function cellsOf(
  matches: Selection,
  items: readonly number[],
  selectors: readonly Selector[],
  maxChars: number,
): Cell[][] {
  const rows = new Map(items.map((item) => [item, selectors.map((): Cell => [])]))
  const wanted = matches.only(items)
  let chars = 0
  for (const [index, selector] of selectors.entries()) {
    for (const columns of wanted.columnsOf(selector)) {
      for (const [item, values] of valuesByItem(columns, selector, wanted.marks)) {
        const row = rows.get(item)
        if (!row) continue
        values.sort((a, b) => a.ordinal - b.ordinal)
        const shown = withoutEchoes(values.slice(0, MAX_CELL_VALUES))
        row[index] = values.length > MAX_CELL_VALUES ? [...shown, '…'] : shown
        chars += charsOf([shown])
        while (chars > maxChars && rows.size > 1) {
          const last = items[rows.size - 1] as number
          chars -= charsOf(rows.get(last) ?? [])
          rows.delete(last)
          wanted.marks[last] = 0
        }
      }
    }
  }
  return [...rows.values()]
}

export const charsOf = (cells: readonly Cell[]): number =>
  cells
    .flat()
    .reduce<number>((sum, value) => sum + VALUE_CHARS + (typeof value === 'string' ? value.length : 0), 0)

interface Pending {
  readonly column: Column
  readonly ordinal: number
  readonly show: () => string | number
}

/**
 * A file often gives one setting under several keys, and its sidecar gives it again. So a value from the file is
 * left out if another key or the document has shown it.
 */
function withoutEchoes(values: readonly Pending[]): Cell {
  const firsts = new Map<string | number, Pending>()
  return values.flatMap((value) => {
    const shown = value.show()
    const first = firsts.get(shown) ?? value
    firsts.set(shown, first)
    const isListed = first.column === value.column && sourceAt(first.ordinal) === sourceAt(value.ordinal)
    return isListed || SOURCES[sourceAt(value.ordinal)] !== 'file' ? [shown] : []
  })
}

function valuesByItem(
  columns: readonly Found[],
  selector: Selector,
  wanted: Uint8Array,
): Map<number, Pending[]> {
  const byItem = new Map<number, Pending[]>()
  for (const found of columns) {
    const show = shower(found, selector)
    const { items, codes } = found.column
    const ordinals = found.column.ordinals()
    for (let at = 0; at < items.length; at++) {
      const item = items[at] as number
      // An item's entries follow each other, so this skips those beyond what a cell can show.
      if (!wanted[item] || (at > MAX_CELL_VALUES && items[at - MAX_CELL_VALUES - 1] === item)) continue
      const values = byItem.get(item) ?? []
      values.push({
        column: found.column,
        ordinal: ordinals[at] as number,
        show: () => show(codes[at] as number),
      })
      byItem.set(item, values)
    }
  }
  return byItem
}

function shower({ column, impliedUnit }: Found, { unit }: Selector): (code: number) => string | number {
  if (!unit) return (code) => shortened(withUnit(column.texts()[code] ?? '', column.kind))
  const sizes = sizesOf(column, impliedUnit)
  return (code) => fromBaseUnit(sizes[code] ?? 0, unit)
}

const shortened = (text: string): string =>
  detached(text.length > MAX_SHOWN_CHARS ? `${text.slice(0, MAX_SHOWN_CHARS).toWellFormed()}…` : text)
