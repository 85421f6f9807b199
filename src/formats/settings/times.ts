// Turns the ways in which programs count time and spell days into ISO 8601.

import { DAY } from '../../time.ts'
import { wallTime } from '../findings.ts'

const WINDOWS_EPOCH = Date.UTC(1601, 0, 1)
const TICKS_PER_MILLISECOND = 10_000
export const OLE_EPOCH = Date.UTC(1899, 11, 30)

/** The instant of a Windows FILETIME, or undefined for one that was never set or cannot be a time. */
export function fileTime(ticks: number): string | undefined {
  const date = new Date(WINDOWS_EPOCH + ticks / TICKS_PER_MILLISECOND)
  return date.getTime() > 0 && date.getUTCFullYear() <= 9999 ? date.toISOString() : undefined
}

/** OLE Automation counts days by the local clock. */
export const oleTime = (days: number): string | undefined => wallTime(OLE_EPOCH + days * DAY)

export const isoDay = (year = '', month = '', day = ''): string =>
  `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`

/** Rewrites a date such as 04.03.2026, for formats that always put the day first. */
export const dayFirst = (value: string): string =>
  value.replace(/^(\d\d)[./-](\d\d)[./-](\d{4})(?= |$)/, '$3-$2-$1')
