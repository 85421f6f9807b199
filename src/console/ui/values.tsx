// How pages show single values: sizes, counts, times, badges and secrets.

import type { Child } from 'hono/jsx'
import { formatBytes as plainBytes } from '../../shared/sizes.ts'
import { isChosen } from '../../shared/time-zone.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import { useTimeZone } from '../page.tsx'
import { formatTime } from './wall-clock.ts'

/** Uses a no-break space, so that the number and its unit stay on one line. */
export const formatBytes = (bytes: number): string => plainBytes(bytes).replace(' ', '\u00a0')

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`

/** In the facility's time zone. If it has chosen none, enhance.js converts the time to the reader's. */
export function Time({ at, otherwise = '–' }: { at: number | null; otherwise?: string }): Child {
  const zone = useTimeZone()
  const instant = toOptionalRfc3339(at)
  if (at === null || instant === null) return otherwise
  return (
    <time datetime={instant} title={isChosen(zone) ? zone : undefined}>
      {formatTime(at, zone)}
    </time>
  )
}

export const Badge = ({ tone, children }: { tone?: 'good' | 'bad' | 'warn'; children: Child }): Child => (
  <span class={`badge ${tone ?? ''}`}>{children}</span>
)

export const Secret = ({ value }: { value: string }): Child => (
  <div class="secret">
    <code>{value}</code>
    <button type="button" class="button" data-copy={value} hidden>
      Copy
    </button>
  </div>
)
