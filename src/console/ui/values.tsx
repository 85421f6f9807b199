// How pages show single values: sizes, counts, times, badges and secrets.

import type { Child } from 'hono/jsx'
import { formatBytes as plainBytes } from '../../shared/sizes.ts'
import { toOptionalRfc3339 } from '../../time.ts'

/** Uses a no-break space, so that the number and its unit stay on one line. */
export const formatBytes = (bytes: number): string => plainBytes(bytes).replace(' ', '\u00a0')

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`

/** Rendered in UTC. enhance.js then converts it to the reader's time zone. */
export function Time({ at, otherwise = '–' }: { at: number | null; otherwise?: string }): Child {
  const instant = toOptionalRfc3339(at)
  return instant ? (
    <time datetime={instant}>{`${instant.slice(0, 16).replace('T', ' ')} UTC`}</time>
  ) : (
    otherwise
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
