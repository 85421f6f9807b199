import type { Child } from 'hono/jsx'
import { toOptionalRfc3339 } from '../../time.ts'

const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB']

/** In powers of 1,000, as `@size` is searched. */
export function formatBytes(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3))
  const power = Math.min(BYTE_UNITS.length - 1, Math.floor(Math.log10(Math.max(1, rounded)) / 3))
  return `${Number((rounded / 1000 ** power).toPrecision(3))}\u00a0${BYTE_UNITS[power]}`
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`

/** In UTC, until the script puts it into the reader's zone. */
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
