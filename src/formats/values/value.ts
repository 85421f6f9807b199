import type { Unit, Value } from '../field.ts'
import { parseDate } from './dates.ts'
import { parseNumber } from './numbers.ts'

// Room for the largest double written out in full. No pattern ever sees more, whatever the size of a value.
const MAX_TYPED_LENGTH = 400

const TEXT: Value = { type: 'text' }

/**
 * What a stored value, or one in a query, means. `unit` comes from outside the value (its key, a column, an
 * attribute) and applies only to a bare number.
 */
export function parseValue(written: string, unit?: Unit): Value {
  const text = written.trim()
  if (text.length > MAX_TYPED_LENGTH || !/\d/.test(text)) return TEXT
  // Numbers go first: 20230713 is one, and a date only when a time follows.
  return parseNumber(text, unit) ?? parseDate(text) ?? TEXT
}
