// Parsers for the values of options. The server validates each value again.

import { InvalidArgumentError } from 'commander'

const SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 }
const BYTE_PREFIXES = ['', 'k', 'm', 'g', 't']
const DURATION = /^(\d{1,6})([smhdw])$/

export const wholeNumber =
  (min: number, max = Number.MAX_SAFE_INTEGER) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text)
    const range = max < Number.MAX_SAFE_INTEGER ? `from ${min} to ${max}` : `of ${min} or more`
    throw new InvalidArgumentError(`Give a whole number ${range}.`)
  }

/** Collects an option that is repeated, or whose value has commas. */
export const list = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').map((entry) => entry.trim()),
]

export function seconds(text: string): number {
  if (/^(\d{1,5}|\d{0,5}\.\d+)$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a number of seconds, such as 30 or 0.5.')
}

/** In seconds. */
export function duration(text: string): number {
  const [, count, unit = ''] = DURATION.exec(/^\d+$/.test(text) ? `${text}s` : text) ?? []
  if (!SECONDS[unit]) throw new InvalidArgumentError('Give a duration such as 90s, 15m, 8h or 30d.')
  return Number(count) * SECONDS[unit]
}

export function bytes(text: string): number {
  const [, count, prefix = '', binary] =
    /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/.exec(text.toLowerCase()) ?? []
  if (!count) throw new InvalidArgumentError('Give a size such as 500MB, 1.5TB or 2GiB.')
  return Math.round(Number(count) * (binary ? 1024 : 1000) ** BYTE_PREFIXES.indexOf(prefix))
}

/** A bare date becomes the wall time of a midnight, which `instantOf` places in a time zone. */
export type Time = string | { readonly midnight: number }

/** A bare date means the start of that day. */
export const startTime = (text: string): Time => time(text, 0)

/** A bare date means the end of that day. */
export const endTime = (text: string): Time => time(text, 1)

function time(text: string, daysLater: number): Time {
  if (text === 'now') return new Date().toISOString()
  if (DURATION.test(text)) return new Date(Date.now() + duration(text) * 1000).toISOString()
  if (/^\d{4}-\d\d-\d\d[T ]\d/.test(text)) return text
  const day = new Date(`${text}T00:00Z`)
  // Date takes 30 February for a day in March.
  if (!/^\d{4}-\d\d-\d\d$/.test(text) || day.getUTCDate() !== Number(text.slice(-2))) {
    throw new InvalidArgumentError('Give a day (2030-06-30), a time (2030-06-30T17:00Z) or a duration (30d).')
  }
  return { midnight: day.setUTCDate(day.getUTCDate() + daysLater) }
}
