// The table of metadata fields on an item's page.

import type { Child } from 'hono/jsx'
import * as z from 'zod'
import { comparableName, type Field } from '../../../formats/field.ts'
import { queryKey } from '../../../query/places.ts'
import { keyFor, queryFor } from '../../../query/query-for.ts'
import { withUnit } from '../../../query/values/kinds.ts'
import { isChosen, toInstant } from '../../../shared/time-zone.ts'
import { withQuery } from '../../navigation.ts'
import { useTimeZone } from '../../page.tsx'
import { Table } from '../../ui/blocks.tsx'
import { counted } from '../../ui/values.tsx'
import { offsetName } from '../../ui/wall-clock.ts'
import { Filter, SearchLink, shortened } from '../common.tsx'

const ROWS_SHOWN = 100
const VALUES_SHOWN = 6
const VALUE_CHARS = 300

export const fieldsQuery = z.object({
  find: z.string().default(''),
  /** Shows each value of this one key. */
  key: z.string().optional(),
  skip: z.coerce.number().int().min(0).catch(0),
})

export type FieldsQuery = z.infer<typeof fieldsQuery>

type Row = readonly Field[]

/** A row for each key, so that a spectrum's thousands of values do not bury the settings. */
function rowsOf(fields: readonly Field[], { find, key }: FieldsQuery): Row[] {
  if (key !== undefined) return fields.filter(({ path }) => keyFor(path) === key).map((field) => [field])
  const [name, text] = [comparableName(find), find.trim().toLowerCase()]
  const rows = Map.groupBy(fields, ({ path }) => JSON.stringify(path)).values()
  return [...rows]
    .map((row) =>
      comparableName(queryKey(row[0]?.path ?? [])).includes(name)
        ? row
        : row.filter((field) => withUnit(field.written, field.value).toLowerCase().includes(text)),
    )
    .filter((row) => row.length > 0)
}

const Name = ({ path }: { path: readonly string[] }): Child => (
  <span class="name">
    {path.length > 1 && <span class="parents">{path.slice(0, -1).join(' › ')} › </span>}
    {path.at(-1)}
  </span>
)

/** Values are shown as they were written, so a time without a zone needs a note on how it is read. */
const zoneNote = ({ value }: Field, zone: string): string =>
  value.type === 'date' && !value.zoned && !value.wholeDay && isChosen(zone)
    ? ` (${offsetName(toInstant(value.at, zone), zone)})`
    : ''

function Value({ field }: { field: Field }): Child {
  const text =
    (shortened(withUnit(field.written, field.value), VALUE_CHARS).trim() || '(empty)') +
    zoneNote(field, useTimeZone())
  const q = queryFor(field)
  return q ? <SearchLink q={q}>{text}</SearchLink> : <span>{text}</span>
}

const Values = ({ row, here }: { row: Row; here: string }): Child => (
  <div class="values">
    {row.slice(0, VALUES_SHOWN).map((field) => (
      <Value field={field} />
    ))}
    {row.length > VALUES_SHOWN && (
      <a class="hint" rel="nofollow" href={`${withQuery(here, { key: keyFor(row[0]?.path ?? []) })}#fields`}>
        and {(row.length - VALUES_SHOWN).toLocaleString('en')} more
      </a>
    )}
  </div>
)

export function Fields({
  fields,
  query,
  here,
}: {
  fields: readonly Field[]
  query: FieldsQuery
  here: string
}): Child {
  const { find, key, skip } = query
  const rows = rowsOf(fields, query)
  const end = Math.min(rows.length, skip + ROWS_SHOWN)
  const from = (start: number): string => `${withQuery(here, { find, key, skip: Math.max(0, start) })}#fields`
  const isNarrowed = find !== '' || key !== undefined
  return (
    <>
      <p class="hint">
        {counted(fields.length, 'value')}. Choose one to find the items that share it.{' '}
        {isNarrowed && <a href={`${here}#fields`}>Show all fields</a>}
      </p>
      {(fields.length > 12 || isNarrowed) && (
        <Filter to={`${here}#fields`} label="Part of a name or value" value={find} />
      )}
      <Table
        rows={rows.slice(skip, end)}
        columns={[
          { heading: 'Field', cell: (row) => <Name path={row[0]?.path ?? []} /> },
          { heading: 'Value', cell: (row) => <Values row={row} here={here} /> },
        ]}
        empty="No field matches."
      />
      {rows.length > ROWS_SHOWN && skip < end && (
        <div class="heading">
          <p class="hint">{`${skip + 1} to ${end} of ${rows.length}`}</p>
          <div class="row">
            {skip > 0 && (
              <a class="button" rel="prev nofollow" href={from(skip - ROWS_SHOWN)}>
                Earlier fields
              </a>
            )}
            {end < rows.length && (
              <a class="button" rel="next nofollow" href={from(end)}>
                More fields
              </a>
            )}
          </div>
        </div>
      )}
    </>
  )
}
