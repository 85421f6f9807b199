import { beforeAll, describe, expect, it } from 'vitest'
import { DAY, HOUR } from '../../src/time.ts'
import { annotated, found } from '../routes/search/fixtures.ts'
import { LONG_SESSIONS, useFacility } from '../support/facility.ts'

const facility = useFacility({ vars: { ...LONG_SESSIONS, TIME_ZONE: 'Europe/Berlin' } })

// In 2023, Berlin's clocks went forward on 26 March and back on 29 October.
const TAKEN = {
  newYear: '2022-12-31T23:30:00Z',
  shortDayStart: '2023-03-25T23:00:00Z',
  shortDayEnd: '2023-03-26T21:59:59Z',
  afterShortDay: '2023-03-26T22:00:00Z',
  winter: '2023-01-15 12:00:00',
  summer: '2023-07-15 12:00:00',
  august: '2023-07-31T22:30:00Z',
  day: '2023-09-10',
  longDayStart: '2023-10-28T22:00:00Z',
  longDayEnd: '2023-10-29T22:59:59Z',
}

beforeAll(async () => {
  // At 23:30 in UTC, it is already the next day in Berlin.
  const wait = (47.5 * HOUR - (Date.now() % DAY)) % DAY
  await facility.advanceClock(wait)
  for (const [name, taken] of Object.entries(TAKEN)) await annotated(facility.admin, name, { taken })
  await annotated(facility.admin, 'recent', { seen: new Date(Date.now() + wait - 3 * HOUR).toISOString() })
})

const finds = async (q, names) => expect((await found(facility.admin, q)).reverse().join(' ')).toBe(names)

describe('in Berlin', () => {
  it.each([
    ['taken=2023-01-01', 'newYear'],
    ['taken=2022', ''],
    ['taken=2023-07', 'summer'],
    ['taken=2023-08', 'august'],
    ['taken=2023-03-26', 'shortDayStart shortDayEnd'],
    ['taken=2023-03-27', 'afterShortDay'],
    ['taken=2023-10-29', 'longDayStart longDayEnd'],
    ['taken=2023-08-01T00:30', 'august'],
    ['taken=2023-07-15T12:00', 'summer'],
    ['taken=2023-07-15T10:00Z', 'summer'],
    ['taken=2023-01-15T11:00Z', 'winter'],
    ['taken=2023-07-15T12:00Z', ''],
    ['taken=2023-09-09T22:30Z', 'day'],
    ['taken=2023-09-10T22:30Z', ''],
    ['seen=yesterday', 'recent'],
    ['seen=today', ''],
  ])('%s finds [%s]', finds)
})

describe('at once after the zone is changed to UTC', () => {
  beforeAll(() => facility.restart({ vars: { TIME_ZONE: 'UTC' } }))

  it.each([
    ['taken=2022', 'newYear'],
    ['taken=2023-07', 'summer august'],
    ['taken=2023-03-26', 'shortDayEnd afterShortDay'],
    ['taken=2023-07-15T12:00Z', 'summer'],
    ['taken=2023-09-10T22:30Z', 'day'],
    ['seen=today', 'recent'],
  ])('%s finds [%s]', finds)
})
