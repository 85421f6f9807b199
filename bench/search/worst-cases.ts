/** A search that finds every item, unless it says that it finds none. */
export interface WorstCase {
  readonly q: string
  readonly fields?: string
  readonly findsNone?: true
}

const times = (count: number, make: (index: number) => string, between = ' '): string =>
  Array.from({ length: count }, (_, index) => make(index)).join(between)

const NUMBERS = ['spot', 'lot', 'tilt', 'rotation', 'width', 'height', 'frames', 'brightness']
const QUANTITIES = ['current', 'aperture', 'WD', 'temperature', 'x', 'y', 'z', 'dwell']
const KEYS = [...NUMBERS, ...QUANTITIES]

/**
 * The 50 keys of the vocabulary term `t`. The first 16 occur in the documents. The rest are the same names under
 * parents that no document has, such as `part16.spot`.
 */
export const WIDE_TERM = Array.from({ length: 50 }, (_, index) => ({
  key: `${index < KEYS.length ? '' : `part${index}.`}${KEYS[index % KEYS.length]}`,
}))

/** Queries that are designed to take as long as possible when they search the documents of documents.ts. */
export const WORST_CASES: Readonly<Record<string, WorstCase>> = {
  'no condition': { q: '' },
  'no condition, 16 columns': { q: '', fields: KEYS.join() },
  '16 wide ranges': { q: KEYS.map((key) => `${key}>=0`).join(' ') },
  '16 ranges, the last never met': {
    q: `${times(15, (at) => `${KEYS[at]}!=-1`)} none.dwell>0`,
    findsNone: true,
  },
  '16 negations, all met': { q: KEYS.map((key) => `-none.${key}>=0`).join(' ') },
  'a negation that nothing meets': { q: '-has:detector', findsNone: true },
  '`~` that nothing meets': { q: 'sample.name~unobtainium', findsNone: true },
  '16 `~` of 32 alternatives': {
    q: times(16, () => `-x~${times(32, (at) => `q${at.toString(32)}`, '|')}`),
  },
  '16 phrases': { q: times(16, (at) => `${at % 2 ? '-' : ''}"volt version mm"`), findsNone: true },
  'a term of 50 keys, 16 times': { q: times(16, (at) => `-t=none${at}`) },
  'the term in ranges and columns': {
    q: times(9, (at) => `t>=${at}`),
    fields: times(16, (at) => `t${'_'.repeat(at)}`, ','),
  },
  '16 conditions and 16 columns, all under parents': {
    q: KEYS.map((key) => `-none.${key}~1`).join(' '),
    fields: KEYS.map((key) => `stage.${key}`).join(),
  },
  'the term with `~`': { q: times(16, (at) => `-t~none${at}`) },
}
