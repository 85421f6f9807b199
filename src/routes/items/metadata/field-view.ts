// How the API shows what was read from a file or a metadata document.

import * as z from 'zod'
import { type Decimal, type Field, SOURCES } from '../../../formats/field.ts'
import type { FileReading } from '../../../formats/read-file.ts'
import { queryKey } from '../../../query/places.ts'
import { compareDecimals } from '../../../query/values/decimals.ts'
import { toRfc3339 } from '../../../time.ts'

export const fieldType = z.enum(['text', 'number', 'quantity', 'date'])

export const fieldOut = z
  .object({
    key: z.string(),
    query_key: z.string(),
    path: z.array(z.string()),
    type: fieldType,
    value: z.union([z.string(), z.number()]),
    unit: z.string().nullable(),
    written: z.string(),
    source: z.enum(SOURCES).describe("`file` is the item's own bytes, and `document` its metadata document."),
  })
  .meta({ id: 'Field' })

export const fileOut = z
  .object({
    format: z.string().nullable().describe('Such as `TIFF`. Null if it is unknown.'),
    fields: z.int(),
    warnings: z.array(z.string()),
  })
  .meta({ id: 'ReadFile' })
  .optional()
  .describe('What was found inside the file. It is left out if the file could not be read just then.')

export const fileView = (reading: FileReading | undefined): z.infer<typeof fileOut> =>
  reading && { format: reading.format, fields: reading.fields.length, warnings: [...reading.warnings] }

/** `instantOf` places a time that was written without a zone. */
export function fieldView(
  field: Field,
  instantOf: (wallTime: number) => number,
): Omit<z.infer<typeof fieldOut>, 'source'> {
  const { path, value, written } = field
  return {
    key: path.join('.'),
    query_key: queryKey(path),
    path: [...path],
    type: value.type,
    value: valueView(field, instantOf),
    unit: value.type === 'quantity' ? value.unit.symbol : null,
    written,
  }
}

function valueView({ value, written }: Field, instantOf: (wallTime: number) => number): string | number {
  if (value.type === 'text') return written
  if (value.type !== 'date') return numberView(value.decimal)
  const instant = toRfc3339(value.zoned || value.wholeDay ? value.at : instantOf(value.at))
  return value.wholeDay && instant.endsWith('T00:00:00.000Z') ? instant.replace(/T.*/, '') : instant
}

/** An integer that a JSON parser would round (past 2^53) is sent as a string. */
function numberView(decimal: Decimal): string | number {
  const number = Number(decimal)
  if (!Number.isFinite(number)) return decimal
  const loses = /^-?\d+$/.test(decimal) && compareDecimals(String(number), decimal) !== 0
  return loses ? decimal : number
}
