import type { Child } from 'hono/jsx'
import { Card, Empty } from '../ui/blocks.tsx'

const MAX_BARS = 8
const ROW_PIXELS = 44
// SVG text does not wrap, and this much fits beside the value on a phone.
const MAX_LABEL_CHARS = 26
const MIN_BAR_PERCENT = 0.8

interface Props {
  readonly title: string
  readonly bars: readonly { label: string; value: number }[]
  readonly format: (value: number) => string
  readonly empty: string
}

function shortened(label: string): string {
  const characters = [...label]
  return characters.length > MAX_LABEL_CHARS ? `${characters.slice(0, MAX_LABEL_CHARS - 1).join('')}…` : label
}

/** Draws the largest values. Widths are percentages and there is no viewBox, so that text keeps its size. */
export function BarChart({ title, bars, format, empty }: Props): Child {
  const ranked = bars.filter(({ value }) => value > 0).sort((a, b) => b.value - a.value)
  const shown = ranked.slice(0, MAX_BARS)
  const [longest] = shown
  if (!longest)
    return (
      <Card title={title}>
        <Empty>{empty}</Empty>
      </Card>
    )
  const summary = shown.map(({ label, value }) => `${label}, ${format(value)}`).join('; ')
  return (
    <Card title={title}>
      <svg
        class="bars"
        role="img"
        aria-label={`${title}: ${summary}`}
        width="100%"
        height={shown.length * ROW_PIXELS}
      >
        {shown.map(({ label, value }, index) => (
          <g transform={`translate(0 ${index * ROW_PIXELS})`}>
            <text y="14">{shortened(label)}</text>
            <text class="value" x="100%" y="14">
              {format(value)}
            </text>
            <rect class="track" y="22" width="100%" height="10" rx="3" />
            <rect
              y="22"
              width={`${Math.max(MIN_BAR_PERCENT, (100 * value) / longest.value).toFixed(1)}%`}
              height="10"
              rx="3"
            />
          </g>
        ))}
      </svg>
      {ranked.length > shown.length && (
        <p class="hint">The table below has the other {ranked.length - shown.length}.</p>
      )}
    </Card>
  )
}
