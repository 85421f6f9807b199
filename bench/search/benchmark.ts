// Times search at 10,000 and 100,000 items, compares it with a scan that has no index, and counts the rows that the
// most expensive queries read. The larger database takes about 860 MB, including the documents' copies for the
// scan.

import type { Call } from '../harness/client.ts'
import { interleave } from '../harness/measure.ts'
import type { Benchmark, Report } from '../harness/report.ts'
import { bareSql, benchBuild, Site } from '../harness/site.ts'
import { GUEST, itemId, OWNER, seed } from './seed.ts'
import { type Query, WIDE_TERM, WORST_CASES } from './worst-cases.ts'

const PAGE = 50
// The most rows that a page may read. Its second trip to D1 takes at most 6,000 steps of up to 3 rows through the
// index, and reads 1,200 each of the caller's own, shared and public items. Its third trip reads up to 20,000 rows.
// test/index/budget.test.ts checks the same budget on documents of up to 10,000 fields, for a member of 40 groups,
// and across 3,000,000 deleted items.
const ROW_BUDGET = { atMost: 50_000 }

const QUERIES = {
  selective: 'project=P7',
  broad: 'beam_voltage>=10kV',
  'three conditions': 'beam_voltage>=10kV detector=BSE sample.name~silicon',
  'one match': '@name=image-1000.tif',
}

// A scan has to be told each vendor's key and unit.
const KILOVOLTS =
  "coalesce(json_extract(json, '$.beam.AcceleratingVoltage') / 1000, json_extract(json, '$.beam.CM_ACCEL_VOLT'), json_extract(json, '$.beam.EHT') + 0) >= 10"

const SCANS = {
  selective: "json_extract(json, '$.project') = 'P7'",
  broad: KILOVOLTS,
  'three conditions': `${KILOVOLTS} and json_extract(json, '$.detector') = 'BSE' and instr(json_extract(json, '$.sample.name'), 'silicon')`,
  'no match': "json_extract(json, '$.sample.lot') = -1",
}

const VIEWERS = ['admin', 'sees 1 in 1,000'] as const
type Viewer = (typeof VIEWERS)[number]

export interface Catalogue {
  readonly site: Site
  readonly headers: Readonly<Record<Viewer, Call['headers'] & object>>
}

type Found = { items: unknown[] }

export const searchBenchmark: Benchmark = async (report) => {
  const bundle = await benchBuild()
  await using smallSite = await Site.start(bundle)
  await using largeSite = await Site.start(bundle)
  const small = await fill(smallSite, 10_000)
  const large = await fill(largeSite, 100_000)
  await timePages(report, small, large)
  await timeScans(report, small, large)
  await countWorstCases(report, large)
}

export async function fill(site: Site, count: number): Promise<Catalogue> {
  console.error(`Storing ${count} items…`)
  await site.user(OWNER)
  const headers = { admin: site.facility.headers, 'sees 1 in 1,000': await site.user(GUEST) }
  await site.send({ method: 'PUT', path: '/vocabulary/t', json: { keys: WIDE_TERM } })
  site.withDatabase((db) => seed(db, count))
  return { site, headers }
}

const page = (query: Query, limit: number): string =>
  `/data?${new URLSearchParams({ ...query, limit: String(limit) })}`

function trial({ site, headers }: Catalogue, viewer: Viewer, call: Call) {
  const signed = { ...call, headers: { ...headers[viewer], ...call.headers } }
  return { run: () => site.send(signed), count: () => site.count<Found>(signed) }
}

export async function timePages(report: Report, small: Catalogue, large: Catalogue): Promise<void> {
  for (const viewer of VIEWERS) {
    const record = trial(large, viewer, { path: `/data/${itemId(5000)}/info` })
    const pairs = Object.entries(QUERIES).map(([name, q]) => {
      const call = { path: page({ q }, PAGE) }
      return { name, few: trial(small, viewer, call), many: trial(large, viewer, call) }
    })
    const works = [record.run, ...pairs.flatMap(({ few, many }) => [few.run, many.run])]
    const timings = await interleave(works, { seconds: 10, maxRounds: 200 })
    const rows = pairs.map(async ({ name, few, many }) => {
      const [before, { body, rowsRead, trips }] = [await few.count(), await many.count()]
      return {
        Query: name,
        Items: `${body.items.length} (${before.body.items.length})`,
        ms: timings.median(many.run),
        '÷ record': { figure: timings.ratio(many.run, record.run), target: { atMost: 10 } },
        '÷ at 10,000': { figure: timings.ratio(many.run, few.run), target: { atMost: 2 } },
        'Rows read': `${rowsRead} (${before.rowsRead})`,
        Trips: trips,
      }
    })
    const fetch = `${timings.median(record.run).toFixed(2)} ms and ${(await record.count()).rowsRead} rows`
    report.table(
      `A page at 100,000 items, for the user '${viewer}'. One record takes ${fetch}.`,
      await Promise.all(rows),
    )
  }
  report.explain(
    ...Object.entries(QUERIES).map(([name, q]) => `The query '${name}' is \`${q}\`.`),
    `Each item has 30 metadata fields, and a page has up to ${PAGE} items.`,
    "Under 'Items' and 'Rows read', the figure in brackets is for 10,000 items.",
    "'÷ record' is the page's time divided by the time to fetch one item's record.",
    "'÷ at 10,000' is the page's time divided by the same page's time at 10,000 items.",
    'Rows and trips to D1 are counted in a separate request, which is not timed.',
  )
}

export async function timeScans(report: Report, small: Catalogue, large: Catalogue): Promise<void> {
  const rows = []
  for (const [name, condition] of Object.entries(SCANS)) {
    const call = bareSql(`select seq from plain_documents where ${condition} order by seq desc limit ${PAGE}`)
    const [few, many] = [trial(small, 'admin', call), trial(large, 'admin', call)]
    const timings = await interleave([few.run, many.run], { seconds: 2, maxRounds: 50 })
    rows.push({
      Query: name,
      Items: (await many.count()).body.items.length,
      ms: timings.median(many.run),
      '÷ at 10,000': timings.ratio(many.run, few.run),
      'Rows read': (await many.count()).rowsRead,
    })
  }
  report.table('A bare json_extract scan at 100,000 items', rows)
  report.explain(
    'This is search without an index. It has no authentication, and selects only row numbers.',
    'A scan wins when matches are common, and reads the whole table when they are rare.',
  )
}

export async function countWorstCases(report: Report, large: Catalogue): Promise<void> {
  const rows = []
  for (const [name, query] of Object.entries(WORST_CASES)) {
    const call = { path: page(query, 1000) }
    const [admin, guest] = [trial(large, 'admin', call), trial(large, 'sees 1 in 1,000', call)]
    const timings = await interleave([admin.run], { seconds: 1, maxRounds: 5 })
    const { body, rowsRead } = await admin.count()
    rows.push({
      Query: name,
      Items: body.items.length,
      ms: timings.median(admin.run),
      'Rows read': { figure: rowsRead, target: ROW_BUDGET },
      'Seeing 1 in 1,000': { figure: (await guest.count()).rowsRead, target: ROW_BUDGET },
    })
  }
  report.table('Worst cases at 100,000 items, with limit=1000', rows)
  report.explain(
    'These queries, from bench/search/worst-cases.ts, are designed to read as many rows as they can.',
    'A page that uses up its budget of rows ends early, so it may have fewer items than were asked for.',
    'The last column has the rows read for a user who sees 1 item in 1,000. The others are for an admin.',
  )
}
