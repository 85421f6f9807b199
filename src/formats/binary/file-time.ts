// Windows counts time in tenths of a microsecond since the start of 1601 in UTC.

const TICKS_PER_MILLISECOND = 10_000
const EPOCH = Date.UTC(1601, 0, 1)

/** The instant in ISO 8601, or undefined for a time that was never set or cannot be one. */
export function fileTime(ticks: number): string | undefined {
  const date = new Date(EPOCH + ticks / TICKS_PER_MILLISECOND)
  return date.getTime() > 0 && date.getUTCFullYear() <= 9999 ? date.toISOString() : undefined
}
