import type { Child } from 'hono/jsx'
import { admins } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Resource } from '../../http/resource.ts'
import {
  countOf,
  figuresByInstrument,
  type InstrumentFigures,
  largestUsers,
  RECENT_DAYS,
  wholeOf,
} from '../../services/admin/census.ts'
import { findProgress } from '../../services/admin/first-steps.ts'
import { findRoom } from '../../services/room.ts'
import { view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { dataPath, userPath } from '../paths.ts'
import { Card, Table } from '../ui/blocks.tsx'
import { formatBytes } from '../ui/values.tsx'
import { BarChart } from './bar-chart.tsx'
import { FirstSteps } from './first-steps.tsx'

const LARGEST_USERS = 10

const number = (value: number): string => value.toLocaleString('en')

const labelOf = ({ id, title, deleted }: InstrumentFigures): string =>
  id === '' ? 'Not from an instrument' : `${title ?? id}${deleted ? ' (deleted)' : ''}`

const Figure = ({ label, value, limit }: { label: string; value: string; limit?: string }): Child => (
  <div class="card">
    <dt>{label}</dt>
    <dd>{value}</dd>
    {limit && <dd class="limit">of {limit}</dd>}
  </div>
)

const ByInstrument = ({ rows }: { rows: InstrumentFigures[] }): Child => (
  <Card title="By instrument">
    <Table
      rows={rows}
      empty="Figures appear here once there is an instrument."
      columns={[
        {
          heading: 'Instrument',
          cell: (row) => (row.id ? <a href={dataPath('service', row.id)}>{labelOf(row)}</a> : labelOf(row)),
        },
        { heading: 'Items', kind: 'number', cell: (row) => number(row.items) },
        { heading: 'Storage', kind: 'number', cell: (row) => formatBytes(row.bytes) },
        { heading: 'Trash', kind: 'number', cell: (row) => formatBytes(row.trashedBytes) },
        { heading: `New items, ${RECENT_DAYS} days`, kind: 'number', cell: (row) => number(row.recentItems) },
        {
          heading: `Sign-ins, ${RECENT_DAYS} days`,
          kind: 'number',
          cell: (row) => number(row.recentTickets),
        },
      ]}
    />
  </Card>
)

async function page({ ctx }: Visit): Promise<Page> {
  const { db } = ctx
  const progress = db.defer(findProgress())
  const users = db.defer(countOf('users'))
  const largest = db.defer(largestUsers(LARGEST_USERS))
  const instruments = await db.read(figuresByInstrument(ctx.config.TIME_ZONE))
  const { items, trash } = wholeOf(instruments)
  const { count, exact } = await users.get()
  const room = await findRoom(ctx)
  return {
    title: 'Overview',
    body: (
      <>
        <FirstSteps progress={await progress.get()} />
        <dl class="figures">
          <Figure label="Stored" value={formatBytes(items.bytes)} />
          <Figure label="Items" value={number(items.count)} />
          <Figure label="In the trash" value={formatBytes(trash.bytes)} />
          <Figure label="Users" value={`${number(count)}${exact ? '' : '+'}`} />
          <Figure label="Database" value={formatBytes(room.bytes)} limit={formatBytes(room.limitBytes)} />
        </dl>
        <div class="charts">
          <BarChart
            title="Storage by instrument"
            bars={instruments.map((row) => ({ label: labelOf(row), value: row.bytes }))}
            format={formatBytes}
            empty="Nothing has been stored yet."
          />
          <BarChart
            title={`New items in the last ${RECENT_DAYS} days`}
            bars={instruments.map((row) => ({ label: labelOf(row), value: row.recentItems }))}
            format={number}
            empty="Nothing has been stored lately."
          />
          <BarChart
            title={`Sign-ins in the last ${RECENT_DAYS} days`}
            bars={instruments.map((row) => ({ label: labelOf(row), value: row.recentTickets }))}
            format={number}
            empty="Nobody has signed in at an instrument lately."
          />
        </div>
        <ByInstrument rows={instruments} />
        <Card title="Who stores the most">
          <Table
            rows={await largest.get()}
            empty="Nothing has been stored yet."
            columns={[
              { heading: 'User', cell: ({ id }) => <a href={userPath(id)}>{id}</a> },
              { heading: 'Items', kind: 'number', cell: (row) => number(row.items) },
              { heading: 'Storage', kind: 'number', cell: (row) => formatBytes(row.bytes) },
              { heading: 'Trash', kind: 'number', cell: (row) => formatBytes(row.trashedBytes) },
            ]}
          />
        </Card>
      </>
    ),
  }
}

export const overview: Resource<Visit> = {
  GET: view({ summary: 'Show storage and use, by instrument', allow: admins, page }),
}
