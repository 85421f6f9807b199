// Writes an instant as the facility's clocks show it.

import { toWallTime } from '../../shared/time-zone.ts'
import { MINUTE, toRfc3339 } from '../../time.ts'

/** As a `datetime-local` input holds it: 2027-03-05T17:00. */
export const toMinute = (instant: number, zone: string): string =>
  toRfc3339(toWallTime(instant, zone)).replace(/:[\d.]+Z$/, '')

/**
 * UTC, UTC+1 or UTC-3:30. It is shorter than the zone's name, and tells the two runs of a repeated hour
 * apart.
 */
export function offsetName(instant: number, zone: string): string {
  const ahead = Math.trunc((toWallTime(instant, zone) - instant) / MINUTE)
  if (ahead === 0) return 'UTC'
  const [hours, minutes] = [Math.floor(Math.abs(ahead) / 60), Math.abs(ahead) % 60]
  return `UTC${ahead < 0 ? '-' : '+'}${hours}${minutes ? `:${String(minutes).padStart(2, '0')}` : ''}`
}

export const formatTime = (instant: number, zone: string): string =>
  `${toMinute(instant, zone).replace('T', ' ')} ${offsetName(instant, zone)}`
