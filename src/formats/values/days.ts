import { DAY } from '../../time.ts'

export const MONTHS =
  'january february march april may june july august september october november december'.split(' ')
const WEEKDAY = /^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b[., ]*/

const SPELLINGS = [
  /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)$/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)$/,
  /^(?<year>\d{4})[-/. ]?(?<month>[a-z]{3,9})[-/. ]?(?<day>\d\d?)$/,
  /^(?<year>\d{4}) ?[年년] ?(?<month>\d\d?) ?[月월] ?(?<day>\d\d?) ?[日일]$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th)?(?: of)?[-/. ]{0,2}(?<month>[a-z]{3,9})[-/., ]{0,3}(?<year>\d{4})$/,
  /^(?<month>[a-z]{3,9})[-/. ]{1,2}(?<day>\d\d?)(?:st|nd|rd|th)?[-/., ]{1,2}(?<year>\d{4})$/,
]
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/
const SHORT_YEAR = /^(\d\d?)\/(\d\d?)\/(\d\d)$/
const SHORT_YEAR_NAMED_MONTH = /^(\d\d?)([-/ ])([a-z]{3,9})\2(\d\d)$/
const ISO_WEEK = /^(\d{4})-w(\d\d)-([1-7])$/

/** The start in UTC of the day that lower-case `text` names, or why it could be more than one day. */
export function parseDay(text: string): number | { doubt: string } | undefined {
  const date = text.replace(WEEKDAY, '')
  for (const spelling of SPELLINGS) {
    const { year, month, day } = spelling.exec(date)?.groups ?? {}
    if (month) return startOf(Number(year), monthNumber(month), Number(day))
  }
  const [, first, sign, second, year] = YEAR_LAST.exec(date) ?? []
  if (year) {
    // The countries that write dots all put the day first.
    const dotted = sign === '.' ? startOf(Number(year), Number(second), Number(first)) : undefined
    return dotted ?? eitherOrder(Number(year), Number(first), Number(second))
  }
  const week = ISO_WEEK.exec(date)
  if (week) return weekDay(Number(week[1]), Number(week[2]), Number(week[3]))
  return withShortYear(date)
}

/** As in POSIX, 69 is 1969 and 68 is 2068. */
export const fullYear = (short: number): number => short + (short < 69 ? 2000 : 1900)

/** `28-Oct-19`, or three numbers. Those are a day only if they can be read in just one order. */
function withShortYear(date: string): number | { doubt: string } | undefined {
  const [, day, , month, year] = SHORT_YEAR_NAMED_MONTH.exec(date) ?? []
  if (month) return startOf(fullYear(Number(year)), monthNumber(month), Number(day))
  const [, first = '', second, third] = SHORT_YEAR.exec(date) ?? []
  if (!third) return undefined
  const [a, b, c] = [Number(first), Number(second), Number(third)]
  const yearFirst = first.length === 2 ? startOf(fullYear(a), b, c) : undefined
  const readings = new Set([startOf(fullYear(c), b, a), startOf(fullYear(c), a, b), yearFirst])
  readings.delete(undefined)
  return readings.size > 1 ? { doubt: 'its year has only two digits' } : [...readings][0]
}

function monthNumber(month: string): number {
  return /^\d/.test(month) ? Number(month) : MONTHS.findIndex((name) => name.startsWith(month)) + 1
}

/** Nothing for a day that the calendar lacks, which `Date` would carry into the next month. */
function startOf(year: number, month: number, day: number): number | undefined {
  const date = new Date(0)
  date.setUTCFullYear(year, month - 1, day)
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined
}

function eitherOrder(year: number, first: number, second: number): number | { doubt: string } | undefined {
  const dayFirst = startOf(year, second, first)
  const monthFirst = startOf(year, first, second)
  if (dayFirst === undefined || monthFirst === undefined || first === second) return dayFirst ?? monthFirst
  const iso = (at: number) => new Date(at).toISOString().slice(0, 10)
  return { doubt: `it could mean ${iso(dayFirst)} or ${iso(monthFirst)}` }
}

/** Week 1 holds the 4th of January, and a week belongs to the year of its Thursday. */
function weekDay(year: number, week: number, day: number): number | undefined {
  const fourth = new Date(0)
  fourth.setUTCFullYear(year, 0, 4)
  const thursday = fourth.getTime() + (4 - (fourth.getUTCDay() || 7) + (week - 1) * 7) * DAY
  return new Date(thursday).getUTCFullYear() === year ? thursday + (day - 4) * DAY : undefined
}
