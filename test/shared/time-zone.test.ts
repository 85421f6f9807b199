import { describe, expect, it } from 'vitest'
import { dayAt, instantsIn, isTimeZone, toInstant, toWallTime } from '../../src/shared/time-zone.ts'
import { DAY, FOREVER, HOUR, MINUTE } from '../../src/time.ts'

const utc = (text: string) => Date.parse(`${text}Z`)

describe('a wall time', () => {
  it.each([
    ['in UTC', 'UTC', '2027-07-01T12:00', '2027-07-01T12:00'],
    ['in winter', 'Europe/Berlin', '2027-01-31T12:00', '2027-01-31T11:00'],
    ['in summer', 'Europe/Berlin', '2027-07-01T12:00:00.123', '2027-07-01T10:00:00.123'],
    ['at no offset', 'Europe/London', '2027-01-31T12:00', '2027-01-31T12:00'],
    ['just before a skipped hour', 'Europe/Berlin', '2027-03-28T01:59:59.999', '2027-03-28T00:59:59.999'],
    ['just after a skipped hour', 'Europe/Berlin', '2027-03-28T03:00', '2027-03-28T01:00'],
    ['in a repeated hour', 'Europe/Berlin', '2027-10-31T02:30', '2027-10-31T00:30'],
    ['just after a repeated hour', 'Europe/Berlin', '2027-10-31T03:00', '2027-10-31T02:00'],
    ['in a repeated hour in the west', 'America/Los_Angeles', '2027-11-07T01:30', '2027-11-07T08:30'],
    ['in a repeated hour in the east', 'Pacific/Auckland', '2027-04-04T02:30', '2027-04-03T13:30'],
    ['at a repeated midnight', 'America/Havana', '2023-11-05T00:00', '2023-11-05T04:00'],
    ['half an hour off, in the west', 'America/St_Johns', '2027-01-31T12:00', '2027-01-31T15:30'],
    ['three quarters of an hour off', 'Asia/Kathmandu', '2027-01-31T12:00', '2027-01-31T06:15'],
    ['less than an hour behind', 'Africa/Monrovia', '1970-01-01T00:00', '1970-01-01T00:44:30'],
    ['fourteen hours ahead', 'Pacific/Kiritimati', '2027-01-01T00:00', '2026-12-31T10:00'],
    ['before there were zones', 'Europe/Berlin', '0001-01-01T12:00', '0001-01-01T11:06:32'],
    ['far in the future', 'Europe/Berlin', '9999-07-01T12:00', '9999-07-01T10:00'],
  ])('%s is converted both ways', (_, zone, wall, instant) => {
    expect(toInstant(utc(wall), zone)).toBe(utc(instant))
    expect(toWallTime(utc(instant), zone)).toBe(utc(wall))
    expect(dayAt(utc(instant), zone)).toBe(wall.slice(0, 10))
  })

  it.each([
    ['Europe/Berlin', '2027-03-28T02:30', '2027-03-28T03:30'],
    ['America/Los_Angeles', '2027-03-14T02:00', '2027-03-14T03:00'],
    ['Australia/Lord_Howe', '2027-10-03T02:15', '2027-10-03T02:45'],
    ['America/Sao_Paulo', '2018-11-04T00:00', '2018-11-04T01:00'],
    ['Pacific/Apia', '2011-12-30T00:00', '2011-12-31T00:00'],
  ])('that %s skips, %s, becomes %s', (zone, skipped, shown) => {
    expect(toWallTime(toInstant(utc(skipped), zone), zone)).toBe(utc(shown))
  })

  it.each([FOREVER, -FOREVER])('at the limit of a Date, %d, is converted too', (limit) => {
    expect(Math.abs(toInstant(limit, 'Europe/Berlin') - limit)).toBeLessThan(DAY)
    expect(instantsIn('Europe/Berlin')(limit)).toBe(toInstant(limit, 'Europe/Berlin'))
  })
})

it.each([
  ['UTC', '2027-03-28'],
  ['Europe/Berlin', '2027-03-28'],
  ['Europe/Berlin', '2027-10-31'],
  ['Europe/Berlin', '1893-04-01'],
  ['America/Los_Angeles', '2027-11-07'],
  ['America/Sao_Paulo', '2018-11-04'],
  ['America/Sao_Paulo', '2019-02-17'],
  ['Australia/Lord_Howe', '2027-04-04'],
  ['Pacific/Auckland', '2027-09-26'],
  ['Pacific/Apia', '2011-12-30'],
])('instantsIn agrees with toInstant in %s around %s', (zone, day) => {
  const times = Array.from({ length: 8 * 48 }, (_, step) => Date.parse(day) - 96 * HOUR + step * 30 * MINUTE)
  expect(times.map(instantsIn(zone))).toEqual(times.map((time) => toInstant(time, zone)))
})

it.each(['UTC', 'Etc/UTC', 'Europe/Berlin', 'America/Argentina/Buenos_Aires', 'Asia/Kolkata', 'Singapore'])(
  '%s is a time zone',
  (name) => expect(isTimeZone(name)).toBe(true),
)

it.each(['', 'Berlin', 'Europe/Berln', 'Europe/Berlin ', '+01:00', 'UTC+1', 'CEST', 'BST', 'IST', 'EST'])(
  '"%s" is not a time zone',
  (name) => expect(isTimeZone(name)).toBe(false),
)
