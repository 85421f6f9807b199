export const SECOND = 1000
export const MINUTE = 60 * SECOND
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

/** The clock of whoever verifies a ticket may be this far behind ours, and so accept an expired ticket. */
export const CLOCK_SKEW = 5 * MINUTE

/** The last instant that a `Date` can hold. It stands for "no end", so that SQL needs no case for null. */
export const FOREVER = 8_640_000_000_000_000

export const toRfc3339 = (time: number): string => new Date(time).toISOString()

/** Null stands for "not set" and for "never". */
export const toOptionalRfc3339 = (time: number | null): string | null =>
  time === null || time >= FOREVER ? null : toRfc3339(time)

export const toUnixSeconds = (time: number): number => Math.floor(time / SECOND)
