// Converts between instants and the facility's wall clock. Both are milliseconds since 1970: a wall time is
// the instant at which a clock in UTC would show the same date and time.

const DAY = 86_400_000
const LAST_INSTANT = 8_640_000_000_000_000
const OFFSET = /(?<sign>[+-])(?<hours>\d+):(?<minutes>\d+)(?::(?<seconds>\d+))?$/

const formats = new Map<string, Intl.DateTimeFormat>()

/** Throws a RangeError for a zone that does not exist. */
function formatFor(timeZone: string): Intl.DateTimeFormat {
  const format =
    formats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' })
  formats.set(timeZone, format)
  return format
}

/**
 * Whether the facility has said where it is. With the default, the console and the command use their reader's
 * zone.
 */
export const isChosen = (zone: string): boolean => zone !== 'UTC'

export function isTimeZone(name: string): boolean {
  // Intl also takes offsets, which ignore daylight saving, and abbreviations, of which BST means Bangladesh.
  if (!/^[a-z]/i.test(name) || /^[a-z]{3}$/i.test(name)) return name === 'UTC'
  try {
    return Boolean(formatFor(name))
  } catch {
    return false
  }
}

/** How far the zone's clocks are ahead of UTC at this instant. */
function offsetAt(instant: number, zone: string): number {
  if (zone === 'UTC') return 0
  // Intl throws beyond the range of a Date, which the open end of a period may reach.
  const within = Math.max(-LAST_INSTANT, Math.min(instant, LAST_INSTANT))
  const {
    sign,
    hours = 0,
    minutes = 0,
    seconds = 0,
  } = OFFSET.exec(formatFor(zone).format(within))?.groups ?? {}
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds))
}

export const toWallTime = (instant: number, zone: string): number => instant + offsetAt(instant, zone)

/** The day that the zone's calendars show, counted from 1 January 1970. */
export const dayNumberAt = (instant: number, zone: string): number =>
  Math.floor(toWallTime(instant, zone) / DAY)

/** The day that the zone's calendars show, as YYYY-MM-DD. */
export const dayAt = (instant: number, zone: string): string =>
  new Date(toWallTime(instant, zone)).toISOString().replace(/T.*/, '')

/**
 * A time that the clocks show twice is taken the first time. One that they skip is read with the offset from
 * before the change, so 02:30 becomes 03:30.
 */
export function toInstant(wallTime: number, zone: string): number {
  const [early, late] = [wallTime - offsetAt(wallTime - DAY, zone), wallTime - offsetAt(wallTime + DAY, zone)]
  const fits = (instant: number): boolean => toWallTime(instant, zone) === wallTime
  return early === late || fits(early) || !fits(late) ? early : late
}

/** Like `toInstant`, for thousands of times. */
export const instantsIn = (zone: string): ((wallTime: number) => number) => quickly(zone, -1, toInstant)

/** Like `toWallTime`, for thousands of times. */
export const wallTimesIn = (zone: string): ((instant: number) => number) => quickly(zone, 1, toWallTime)

/** Asking Intl is slow, so the offset is remembered for each day around which it does not change. */
function quickly(zone: string, sign: 1 | -1, exactly: typeof toInstant): (time: number) => number {
  if (zone === 'UTC') return (time) => time
  const offsets = new Map<number, number | null>()
  return (time) => {
    const day = Math.floor(time / DAY) * DAY
    let offset = offsets.get(day)
    if (offset === undefined) {
      const before = offsetAt(day - DAY, zone)
      offset = before === offsetAt(day + 2 * DAY, zone) ? before : null
      offsets.set(day, offset)
    }
    return offset === null ? exactly(time, zone) : time + sign * offset
  }
}
