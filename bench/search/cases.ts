// What the search benchmark asks, and how many record fetches each case may take.

import type { Bounds } from '../harness/measure.ts'
import { detectorOf, distanceOf, kilovoltsOf, lotOf, materialOf, projectOf } from './documents.ts'
import { type Asking, facets, type Key, keyList, page, type Query, table } from './questions.ts'
import { itemId, nameOf, sizeOf } from './seed/rows.ts'
import { WORST_CASES } from './worst-cases.ts'

export interface Case {
  readonly name: string
  /** These are sent one after another, and their times are added up. */
  readonly requests: readonly Asking[]
  readonly atMost?: number | undefined
}

/** Cases that are timed in the same rounds, and shown in one table. */
export interface Group {
  readonly title: string
  readonly bounds: Bounds
  readonly cases: readonly Case[]
}

/** An old item that both viewers see. */
export const KNOWN_ITEM = 1000
const TABLE_ROWS = 100_000

const nothing = (q: string): Query => ({ q, matches: () => false })
const known = (q: string): Query => ({ q, matches: (seq) => seq === KNOWN_ITEM })

const EVERYTHING: Query = { q: '', matches: () => true }
const BROAD: Query = { q: 'beam_voltage>=10kV', matches: (seq) => kilovoltsOf(seq) >= 10 }
const SELECTIVE: Query = { q: 'project=P7', matches: (seq) => projectOf(seq) === 'P7' }
const THREE: Query = {
  q: `${BROAD.q} detector=BSE sample.name~silicon`,
  matches: (seq) => BROAD.matches(seq) && detectorOf(seq) === 'BSE' && materialOf(seq) === 'silicon',
}
const WORD: Query = { q: 'silicon', matches: (seq) => materialOf(seq) === 'silicon' }
const OLDEST: Query = { q: `@size<=${sizeOf(TABLE_ROWS)}`, matches: (seq) => seq <= TABLE_ROWS }

const DISTANCE: Key = { key: 'WD', of: distanceOf }
const LOT: Key = { key: 'sample.lot', of: lotOf }
const NAME: Key = { key: '@name', of: nameOf }
const FACETS: readonly Key[] = [
  { key: 'detector', of: detectorOf },
  { key: 'beam_voltage[kV]', of: kilovoltsOf },
  { key: 'project', of: projectOf },
]
const COLUMNS = FACETS.map(({ key }) => key).join()

const single = (name: string, asking: Asking, atMost?: number): Case => ({ name, requests: [asking], atMost })

const overview = (name: string, query: Query, count: number): Case => ({
  name: `total, sorted page and three facets: ${name}`,
  requests: [page(query, { count: true, sort: DISTANCE }), facets(query, FACETS)],
  atMost: count <= 100_000 ? 10 : 50,
})

export const groupsFor = (count: number): Group[] => [
  {
    title: 'Searches with a target',
    bounds: { seconds: 15, maxRounds: 200 },
    cases: [
      single('newest 50: selective', page(SELECTIVE), 5),
      single('newest 50: broad', page(BROAD), 5),
      single('newest 50: three conditions', page(THREE), 5),
      single('no match: a text', page(nothing('detector=unobtainium')), 30),
      single('no match: a number', page(nothing('beam_voltage>500kV')), 30),
      single('no match: a word', page(nothing('unobtainium')), 30),
      overview('broad', BROAD, count),
      overview('three conditions', THREE, count),
    ],
  },
  {
    title: 'Other searches',
    bounds: { seconds: 10, maxRounds: 50 },
    cases: [
      single('lookup by @name', page(known(`@name=${nameOf(KNOWN_ITEM)}`))),
      single('lookup by @id', page(known(`@id=${itemId(KNOWN_ITEM)}`))),
      single('a broad word', page(WORD)),
      single('a broad word, with its total', page(WORD, { count: true })),
      single('/facets without keys', facets(EVERYTHING, [])),
      single('/fields', keyList),
      single('all values differ: facet of numbers', facets(EVERYTHING, [LOT])),
      single('all values differ: facet of texts', facets(EVERYTHING, [NAME])),
      single('all values differ: sort by numbers', page(EVERYTHING, { sort: LOT })),
      single('all values differ: sort by texts', page(EVERYTHING, { sort: NAME })),
    ],
  },
  {
    title: `Tables of the oldest ${Math.min(count, TABLE_ROWS).toLocaleString('en')} items`,
    bounds: { seconds: 10, maxRounds: 3 },
    cases: [
      single('/data.csv', table(OLDEST, COLUMNS)),
      single('/data.csv, sorted', table(OLDEST, COLUMNS, DISTANCE)),
    ],
  },
  {
    title: 'Worst cases, with limit=1000',
    bounds: { seconds: 10, maxRounds: 5 },
    cases: Object.entries(WORST_CASES).map(([name, { q, fields, findsNone }]) =>
      single(`worst: ${name}`, page({ q, matches: () => !findsNone }, { limit: 1000, fields })),
    ),
  },
]

export const NOTES = [
  `'Selective' is \`${SELECTIVE.q}\`, 'broad' is \`${BROAD.q}\`, and 'three conditions' is \`${THREE.q}\`.`,
  `A total with its page and facets is two requests, added up. They sort by \`${DISTANCE.key}\` and count \`${COLUMNS}\`.`,
  'The worst cases, from bench/search/worst-cases.ts, are designed to take as long as they can.',
]
