import type { Child } from 'hono/jsx'
import { auditQuery } from '../../contracts/admin/audit.ts'
import { admins } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Resource } from '../../http/resource.ts'
import type { InstrumentId } from '../../ids.ts'
import { type AuditEntry, listAudit } from '../../services/admin/audit-log.ts'
import { toInstant } from '../../shared/time-zone.ts'
import { DAY } from '../../time.ts'
import { view } from '../operations.ts'
import { useTimeZone } from '../page.tsx'
import { AUDIT } from '../paths.ts'
import { type Column, More, Table } from '../ui/blocks.tsx'
import { Time } from '../ui/values.tsx'
import { formatTime } from '../ui/wall-clock.ts'
import { inWords, TOPICS } from './audit-words.ts'

const FILTERS = {
  actor: 'Done by',
  user: 'About the user',
  service: 'Instrument',
  since: 'First day',
  until: 'Last day',
}
const isDay = (name: string): boolean => name === 'since' || name === 'until'

function shown(value: unknown, zone: string): string {
  if (Array.isArray(value)) return value.map((entry) => shown(entry, zone)).join(', ') || 'none'
  if (typeof value !== 'string') return value === null ? 'none' : JSON.stringify(value)
  const at = /^\d{4}-\d\d-\d\dT\d\d:\d\d[:.\d]+Z$/.test(value) ? Date.parse(value) : Number.NaN
  return Number.isNaN(at) ? value : formatTime(at, zone)
}

const detailOf = ({ detail }: AuditEntry, zone: string): string =>
  Object.entries(detail)
    .filter(([name]) => name !== 'id')
    .map(([name, value]) => `${name.replaceAll('_', ' ')}: ${shown(value, zone)}`)
    .join(' · ')

const Detail = ({ entry }: { entry: AuditEntry }): Child => (
  <p class="hint detail">{detailOf(entry, useTimeZone())}</p>
)

const COLUMNS: Column<AuditEntry>[] = [
  {
    heading: 'What',
    cell: (row) => (
      <>
        {inWords(row.action)}
        <Detail entry={row} />
      </>
    ),
  },
  { heading: 'When', cell: ({ at }) => <Time at={at} /> },
  { heading: 'By', cell: ({ actor, via }) => actor && `${actor}${via.endsWith('key') ? ' (key)' : ''}` },
  { heading: 'User', cell: ({ userId }) => userId },
  { heading: 'Instrument', cell: ({ serviceId }) => serviceId },
  { heading: 'From', cell: ({ address }) => address },
]

interface FilterProps {
  readonly path: string
  readonly typed: URLSearchParams
  readonly names: readonly (readonly [name: string, label: string])[]
  readonly errors: ReadonlyMap<unknown, string>
}

const Filters = ({ path, typed, names, errors }: FilterProps): Child => (
  <form method="get" action={path} class="form inline filters card">
    <div class="field">
      <label for="action">Topic</label>
      <select id="action" name="action">
        {Object.entries({ '': 'Everything', ...TOPICS }).map(([topic, label]) => (
          <option value={topic} selected={topic === typed.get('action')}>
            {label}
          </option>
        ))}
      </select>
    </div>
    {names.map(([name, label]) => (
      <div class="field">
        <label for={name}>{label}</label>
        <input
          id={name}
          name={name}
          type={isDay(name) ? 'date' : 'text'}
          value={typed.get(name) ?? ''}
          autocapitalize="none"
          aria-invalid={errors.has(name) ? 'true' : undefined}
          aria-describedby={errors.has(name) ? `${name}-error` : undefined}
        />
        {errors.has(name) && (
          <p class="error" id={`${name}-error`}>
            {errors.get(name)}
          </p>
        )}
      </div>
    ))}
    <button type="submit" class="button">
      Filter
    </button>
  </form>
)

/**
 * The filter form and the matching entries. `only` limits them to one instrument, whatever the query says.
 */
export async function auditLog({ ctx, url }: Visit, path: string, only?: InstrumentId): Promise<Child> {
  const given = Object.keys(auditQuery.shape).flatMap((name) => {
    const text = url.searchParams.get(name)?.trim()
    return text ? [[name, isDay(name) ? `${text}T00:00:00Z` : text]] : []
  })
  const { data: query, error } = auditQuery.safeParse(Object.fromEntries(given))
  const errors = new Map(
    error?.issues.map(({ path: [name] }) => [
      name,
      isDay(String(name)) ? 'Give a day, such as 2027-03-05.' : 'Give a short name, such as ada or sem-1.',
    ]),
  )
  const zone = ctx.config.TIME_ZONE
  const names = Object.entries(FILTERS)
    .filter(([name]) => !(only && name === 'service'))
    .map(([name, label]) => [name, isDay(name) ? `${label} (${zone})` : label] as const)
  const filters = <Filters path={path} typed={url.searchParams} names={names} errors={errors} />
  if (!query)
    return [
      filters,
      <p class="notice bad" role="alert">
        These filters cannot be read. Check them, and filter again.
      </p>,
    ]

  const instrument = only ?? query.service
  // The days were parsed as if in UTC, which makes them wall times.
  const since = query.since === undefined ? undefined : toInstant(query.since, zone)
  const until = query.until === undefined ? undefined : toInstant(query.until + DAY, zone)
  const { rows, next } = await listAudit(
    ctx,
    { ...query, since, until, services: instrument && [instrument] },
    query,
  )
  return [
    filters,
    <Table
      rows={rows}
      columns={COLUMNS.filter(({ heading }) => !(only && heading === 'Instrument'))}
      empty={
        next ? 'None so far. The next page looks further back.' : 'Nothing in the log meets these filters.'
      }
    />,
    <More path={path} cursor={next} />,
  ]
}

export const audit: Resource<Visit> = {
  GET: view({
    summary: 'Show the audit log',
    allow: admins,
    page: async (visit) => ({
      title: 'Audit log',
      lead: 'Who did what, newest first.',
      body: await auditLog(visit, AUDIT),
    }),
  }),
}
