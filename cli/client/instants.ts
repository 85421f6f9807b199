// Turns the time in an option into an instant, in the facility's time zone if it names none itself.

import { toInstant } from '../../src/shared/time-zone.ts'
import type { Time } from '../values.ts'
import type { Api } from './api.ts'

const WITHOUT_ZONE = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?$/

/** A facility that has left TIME_ZONE at its default names none. */
const zoneOf = async (api: Api): Promise<string | undefined> =>
  (await api.get<{ time_zone?: string }>('/')).time_zone

/** In RFC 3339. A time that cannot be read is passed on as it is, so that the server says what is wrong. */
export async function instantOf(api: Api, time: Time | undefined): Promise<string | undefined> {
  if (typeof time === 'object') return startOfDay(time.midnight, await zoneOf(api))
  if (time === undefined || !WITHOUT_ZONE.test(time)) return time
  const wallTime = Date.parse(`${time.replace(' ', 'T')}Z`)
  // Date takes 30 February for a day in March.
  if (new Date(wallTime).getUTCDate() !== Number(time.slice(8, 10))) return time
  const zone = await zoneOf(api)
  return zone ? new Date(toInstant(wallTime, zone)).toISOString() : time
}

function startOfDay(midnight: number, zone: string | undefined): string {
  // Without its Z, Date reads a time in this machine's zone.
  const start = zone ? toInstant(midnight, zone) : new Date(midnight).toISOString().slice(0, -1)
  return new Date(start).toISOString()
}
