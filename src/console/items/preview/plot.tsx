import type { Child } from 'hono/jsx'
import type { Curve } from '../../../formats/pictures/curve.ts'
import { scaleOf } from './scale.ts'

// The curve is drawn on a grid of this size, which is stretched to fit. Labels are placed by percentages
// instead, so that they keep their size on a phone.
const GRID = 10_000

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`

export function Plot({ of: { points, xLabel, yLabel } }: { of: Curve }): Child {
  const across = scaleOf(points.map(([x]) => x))
  const up = scaleOf(
    points.map(([, y]) => y),
    0.04,
  )
  const curve = points.map(
    ([x, y]) => `${Math.round(GRID * across.place(x))},${Math.round(GRID * (1 - up.place(y)))}`,
  )
  return (
    <div class="plot">
      <p>{yLabel}</p>
      <svg role="img" aria-label={`A plot of ${yLabel || 'y'} against ${xLabel || 'x'}`}>
        {up.ticks.map(({ value, text }) => {
          const y = percent(1 - up.place(value))
          return (
            <g class="up">
              <line x1="0" x2="100%" y1={y} y2={y} />
              <text x="-8" y={y}>
                {text}
              </text>
            </g>
          )
        })}
        {across.ticks.map(({ value, text }) => {
          const x = percent(across.place(value))
          return (
            <g class="across">
              <line x1={x} x2={x} y1="0" y2="100%" />
              <text x={x} y="100%" dy="18">
                {text}
              </text>
            </g>
          )
        })}
        <svg viewBox={`0 0 ${GRID} ${GRID}`} preserveAspectRatio="none" aria-hidden="true">
          <polyline points={curve.join(' ')} />
        </svg>
      </svg>
      <p>{xLabel}</p>
    </div>
  )
}
