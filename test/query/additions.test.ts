// Ranges, periods, wildcards and brackets, and the older spellings that they must leave alone.

import { beforeAll, describe, expect, it } from 'vitest'
import { DAY, HOUR } from '../../src/time.ts'
import { annotated, found, searchUrl } from '../routes/search/fixtures.ts'
import { LONG_SESSIONS, useFacility } from '../support/facility.ts'

const facility = useFacility({ vars: LONG_SESSIONS })

beforeAll(async () => {
  // At noon, so that no day ends during the tests.
  const wait = (36 * HOUR - (Date.now() % DAY)) % DAY
  await facility.advanceClock(wait)
  const ago = (ms: number): string => new Date(Date.now() + wait - ms).toISOString()
  // biome-ignore format: a table
  const documents = {
    a: { hv: '10 kV', t: '-10 °C', n: 0.5, taken: '2023-07-01', seen: ago(HOUR), sample: 'gold film', face: 'Si(111)',
      'Exposure (ms)': 10, '(0008,0060)': 'MR', Mag: '50.00 K X', state: 'OR' },
    b: { hv: '20000 V', t: '300 K', n: 5, taken: '2023-07-31T23:59:59Z', seen: ago(DAY), sample: 'Golden', face: 'Si(100)',
      'Exposure (ms)': 2, '(0008,0060)': 'CT', Mag: 500, note: '(S)-alanine' },
    c: { hv: '30 kV', n: 2023, taken: '2023-08-01', seen: ago(10 * DAY), sample: 'rose gold', Mag: '2000 x', age: '7 d' },
    d: { hv: 'off', n: '1..5', taken: '2024-01-01', seen: 'today', sample: 'gold*', batch: '2023-07', path: '../up' },
  }
  for (const [name, document] of Object.entries(documents)) await annotated(facility.admin, name, document)
})

const CASES = {
  ranges: [
    ['hv=10..20kV', 'a b'],
    ['hv=10kV..20000V', 'a b'],
    ['hv = 10 kV..20 kV', 'a b'],
    ['hv=20..10kV', 'a b'],
    ['hv=10.1..19.9kV', ''],
    ['hv=20kV..', 'b c'],
    ['hv=..20kV', 'a b'],
    ['hv=..10kV|30kV..', 'a c'],
    ['hv=10..30', 'a c'],
    ['hv[kV]=15..25', 'b'],
    ['hv=1kV..1mm', ''],
    ['hv!=10..20kV', 'c d'],
    ['-hv=10..20kV', 'c d'],
    ['t=-20..-5°C', 'a'],
    ['t=0..30°C', 'b'],
    ['n=.5..', 'a b c'],
    ['n=1..5', 'b d'],
    ['taken=2023-07-15..2023-08-01', 'b c'],
    ['taken=2023-08..2024', 'c d'],
    ['taken=..2023-07', 'a b'],
    ['@size=1..2B', 'a b c d'],
  ],
  'months and years': [
    ['taken=2023-07', 'a b'],
    ['taken=2023/7', 'a b'],
    ['taken!=2023-07', 'c d'],
    ['taken>2023-07', 'c d'],
    ['taken<=2023-07', 'a b'],
    ['taken=2023', 'a b c'],
    ['taken>=2024', 'd'],
    ['taken<2023', ''],
  ],
  'times ago': [
    ['seen>=7d', 'a b'],
    ['seen<7d', 'c'],
    ['seen>=2w', 'a b c'],
    ['seen>2h', 'a'],
    ['seen<2h', ''],
    ['seen=10d', 'c'],
    ['seen=14d..2d', 'c'],
    ['seen=today', 'a d'],
    ['seen=Yesterday', 'b'],
    ['seen>=yesterday', 'a b'],
    ['seen=yesterday..today', 'a b'],
    ['@created>=7d @created=today @created>1h', 'a b c d'],
    ['@created<1h', ''],
  ],
  wildcards: [
    ['sample=gold*', 'a b d'],
    ['sample=*gold', 'c'],
    ['sample=g*d*m', 'a'],
    ['sample!=gold*', 'c'],
    ['sample~o*film', 'a'],
    ['hv=*kV', 'a c'],
    ['face=*', 'a b'],
    ['gol*', 'a b c d'],
    ['golde*|ros*', 'b c'],
    ['-golde*', 'a c d'],
  ],
  'OR, AND and brackets': [
    ['hv=10kV OR n=5', 'a b'],
    ['hv=10kV AND n=5', ''],
    ['rose OR golden n=5', 'b c'],
    ['(rose OR golden) n=5', 'b'],
    ['-(rose OR golden)', 'a d'],
    ['-(gold hv>20kV)', 'a b d'],
    ['((rose) OR (film AND (n<1 OR n>9)))', 'a c'],
    ['(rose) OR(film)', 'a c'],
    ['(hv = 10 kV) OR (has:age)', 'a c'],
    ['(rose OR film', 'a c'],
    ['(sample="gold film" OR -has:mag)', 'a d'],
  ],
  'brackets in keys and values': [
    ['Exposure(ms)>5', 'a'],
    ['(Exposure(ms)>5 OR rose)', 'a c'],
    ['(0008,0060)=MR', 'a'],
    ['-(0008,0060)=MR', 'b c d'],
    ['((0008,0060)=MR OR (0008,0060)=CT)', 'a b'],
    ['(rose OR has:(0008,0060))', 'a b c'],
    ['face=Si(111)', 'a'],
    ['(rose OR face=Si(111))', 'a c'],
    ['Si(111)', 'a'],
    ['(S)-alanine', 'b'],
  ],
  quotes: [
    ['sample="gold*"', 'd'],
    ['sample~"d*"', 'd'],
    ['"gol*"', ''],
    ['n="1..5"', 'd'],
    ['seen="today"', 'd'],
    ['taken="2023-07"', ''],
    ['seen>="7d"', ''],
    ['film "OR" gold', 'a'],
  ],
  magnifications: [
    ['magnification>1000', 'a c'],
    ['magnification<1000', 'b'],
    ['magnification=50000', 'a'],
    ['magnification=1000..60000', 'a c'],
    ['magnification>10kx', 'a'],
    ['mag!=50 mag!=50000 @name=a', ''],
    ['mag!=50|50000 @name=a', ''],
  ],
  'older spellings': [
    ['mag=50', 'a'],
    ['n=2023', 'c'],
    ['batch=2023-07', 'd'],
    ['age=7d age<8d', 'c'],
    ['path=../up', 'd'],
    ['state=OR', 'a'],
    ['state = OR gold', 'a'],
    ['OR', 'a'],
    ['gold OR', 'a'],
  ],
}

describe.each(Object.entries(CASES))('a query with %s', (_part, cases) => {
  it.each(cases)('%s finds [%s]', async (q, names) => {
    expect((await found(facility.admin, q)).reverse().join(' ')).toBe(names)
  })
})

it.each([
  ['hv>10..20kV', 4],
  [`${'('.repeat(17)}a b`, 17],
  ['(a "b")c', 8],
])('%s is refused at character %i', async (q, position) => {
  expect((await facility.admin.get(searchUrl(q))).json).toMatchObject({ code: 'bad_query', position })
})
