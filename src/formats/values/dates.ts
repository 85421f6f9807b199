import { DAY, MINUTE } from '../../time.ts'
import type { Value } from '../field.ts'
import { fullYear, parseDay } from './days.ts'

// Hours ahead of UTC. A date with an abbreviation that several zones share stays text.
// biome-ignore format: a table
const ZONE_HOURS: Readonly<Record<string, number>> = {
  z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, cest: 2, mez: 1, mesz: 2, eet: 2, eest: 3, msk: 3,
  sast: 2, hkt: 8, sgt: 8, awst: 8, jst: 9, kst: 9, acst: 9.5, acdt: 10.5, aest: 10, aedt: 11, nzst: 12, nzdt: 13,
  est: -5, edt: -4, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, akst: -9, akdt: -8, hst: -10,
}
const SHARED_ZONES = ['ast', 'bst', 'cst', 'ist']

const ZONE_NAME = [...Object.keys(ZONE_HOURS), ...SHARED_ZONES].join('|')
const OFFSET = String.raw`(?<sign>[+-])(?<zoneHours>\d\d?)(?::?(?<zoneMinutes>\d\d))?`
// A name after an offset only repeats it: `+0100 (Central European Time)`, `+01:00[Europe/Berlin]`.
const REPEATED_ZONE = String.raw` ?\([a-z ]+\)|\[[a-z_/]+\]| (?:${ZONE_NAME})\b`
const CLOCK = new RegExp(
  String.raw`(?:^|,? at |,? (?:- )?|(?<=\d)[t_,])(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?` +
    String.raw`(?: ?(?<half>[ap])\.?m\.?)?(?: ?(?<zone>${ZONE_NAME})\b)?(?: ?${OFFSET}(?:${REPEATED_ZONE})?)?(?=,? |$)`,
)
const ZONED_DAY = new RegExp(String.raw`(?<=^\d{4}-\d\d-\d\d)(?:z|(?=[+-]\d\d:)${OFFSET})$`)

type Parts = Readonly<Record<string, string | undefined>>

/** The day or instant that is the whole of `written`, or a doubt, or nothing if it is neither. */
export function parseDate(written: string): Value | undefined {
  const text = withPlainClock(written.toLowerCase().replace(/\s+/g, ' ').replaceAll('−', '-'))
  const clock = CLOCK.exec(text)
  const found = clock ?? ZONED_DAY.exec(text)
  const parts: Parts = found?.groups ?? {}
  const rest = found ? text.slice(0, found.index) + text.slice(found.index + found[0].length) : text

  const day = parseDay(rest.replace(/^,? /, ''))
  const time = clock ? timeOfDay(parts) : 0
  const offset = zoneOffset(parts)
  if (day === undefined || time === undefined || offset === undefined) return undefined
  if (typeof day !== 'number') return { type: 'text', doubt: day.doubt }
  if (parts.zone && !parts.sign && SHARED_ZONES.includes(parts.zone)) {
    return { type: 'text', doubt: `several time zones are called ${parts.zone.toUpperCase()}` }
  }
  return {
    type: 'date',
    at: day + time - offset,
    wholeDay: !clock,
    zoned: Boolean(parts.zone ?? parts.sign ?? (found && !clock)),
  }
}

/**
 * Rewrites the spellings in which colons do not mark the time: Exif's, `14h:22m:31s`, and the short forms of
 * ISO 8601. It also takes the brackets off `(UTC+1)`, and completes the year of `28.10.19`, which only a time
 * tells from a version number.
 */
function withPlainClock(text: string): string {
  return text
    .replace(/(?<=:\d\d(?: ?[ap]m)?) ?\(((?:utc|gmt)(?:[+-][\d:]+)?)\)$/, ' $1')
    .replace(/(?<=^\d\d\.\d\d\.)\d\d(?=,? \d\d?:)/, (year) => String(fullYear(Number(year))))
    .replace(/^(\d{4}):(\d\d):(\d\d)/, '$1-$2-$3')
    .replace(/(?<= \d\d?)h:?(\d\d)m:?(\d\d)s$/, ':$1:$2')
    .replace(
      /(?<=^\d{4}-?\d\d-?\d\d)t(\d\d)(\d\d)?(\d\d)?(?![\d:])(?<!t\d{2,4}(?=[.,]))/,
      (_, hour: string, minute = '00', second = '00') => `t${hour}:${minute}:${second}`,
    )
}

function timeOfDay({ hour, minute, second = '0', fraction = '', half }: Parts): number | undefined {
  if (Number(minute) > 59 || Number(second) > 60 || (half && Number(hour) > 12)) return undefined
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour)
  const milliseconds = Number(fraction.slice(0, 3).padEnd(3, '0'))
  const time = (hours * 60 + Number(minute)) * MINUTE + Number(second) * 1000 + milliseconds
  // A day may end at 24:00, or with a leap second.
  return hours < 24 || time === DAY ? time : undefined
}

function zoneOffset({ zone = 'utc', sign, zoneHours, zoneMinutes = '0' }: Parts): number | undefined {
  if (!sign) return (ZONE_HOURS[zone] ?? 0) * 60 * MINUTE
  if (Number(zoneHours) > 23 || Number(zoneMinutes) > 59) return undefined
  return (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * MINUTE
}
