// DigitalMicrograph writes dates and times as the locale of its Windows computer spells them.

import { DAY } from '../../../time.ts'
import { wallTime } from '../../findings.ts'
import { fileTime } from '../../settings/times.ts'
import { numberAt, type Tag, tagAt, textAt } from './tags.ts'

const LOCAL_DATE = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?(?: (.{4,20}))?$/
const CLOCK = /(\d\d?)[:.](\d\d)(?:[:.](\d\d))?/
const MORNING = /a\.? ?m|上午|午前|오전/i
const AFTERNOON = /p\.? ?m|下午|午後|오후/i

/** The instant that some cameras record, in milliseconds since 1970. */
export function stampOf(tags: Tag | undefined): number | undefined {
  const time = fileTime(numberAt(tags, 'DataBar', 'Acquisition Time (OS)') ?? 0)
  if (time) return Date.parse(time)
  return numberAt(tags, 'Acquisition', 'Frame', 'Sequence', 'Acquisition Start Time (epoch)') || undefined
}

/** The time of day that was written in the same group as a date. */
export const clockIn = (group: Tag | undefined): string =>
  textAt(group, 'Acquisition Time') || textAt(group, 'Start time')

export function acquiredOf(tags: Tag | undefined): string | Date | undefined {
  const stamp = stampOf(tags)
  const techniques = ['SI', 'EELS', 'EDS', 'CL'].map((name) => tagAt(tags, name, 'Acquisition'))
  for (const group of [tagAt(tags, 'DataBar'), ...techniques]) {
    const date =
      textAt(group, 'Acquisition Date') || textAt(group, 'Date') || textAt(group, 'Acquisition begin')
    const iso = isoDate(`${date} ${clockIn(group)}`.trim(), '', stamp)
    if (iso) return iso
  }
  return stamp === undefined ? textAt(tags, 'DigiScan', 'TimeStamp') || undefined : new Date(stamp)
}

/**
 * A local date, with its time if it has one, in ISO 8601. Where day and month could be swapped, the reading near
 * `stamp` counts. Failing that, the month is first only in the American spelling, which has slashes, no leading
 * zeros and a 12-hour clock.
 */
export function isoDate(text: string, clock: string, stamp: number | undefined): string | undefined {
  const [, first = '', separator, second = '', third = '', time] = LOCAL_DATE.exec(text) ?? []
  const isYearFirst = first.length === 4
  // With dots and a short year, it is more likely a version.
  if (!isYearFirst && third.length !== 4 && !(third.length === 2 && separator === '/')) return undefined
  const [a, b, c] = [Number(first), Number(second), Number(third)]
  const year = c < 100 ? c + (c < 80 ? 2000 : 1900) : c
  const isAmerican =
    separator === '/' &&
    ![first, second].some((part) => part.startsWith('0')) &&
    (a < 10 || b < 10 || /[AP]M/.test(time ?? clock))
  const [dayFirst, monthFirst] = [startOf(year, b, a), startOf(year, a, b)]
  const days = isYearFirst ? [startOf(a, b, c)] : isAmerican ? [monthFirst, dayFirst] : [dayFirst, monthFirst]
  const day = days.find((start) => Math.abs(start - (stamp ?? NaN)) < 2 * DAY) ?? days.find(Number.isFinite)
  if (day === undefined) return undefined
  return time === undefined ? wallTime(day)?.slice(0, 10) : wallTime(day + timeOfDay(time))
}

/** NaN for a day that the calendar lacks. */
function startOf(year: number, month: number, day: number): number {
  const start = Date.UTC(year, month - 1, day)
  return new Date(start).getUTCMonth() === month - 1 ? start : NaN
}

function timeOfDay(text: string): number {
  const [, hour, minute, second = 0] = CLOCK.exec(text) ?? []
  const isAfternoon = AFTERNOON.test(text)
  const hours =
    isAfternoon || MORNING.test(text) ? (Number(hour) % 12) + (isAfternoon ? 12 : 0) : Number(hour)
  return 1000 * (3600 * hours + 60 * Number(minute) + Number(second))
}
