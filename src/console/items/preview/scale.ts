// The arithmetic of a plot's axes.

export interface Scale {
  /** From 0 at one end of the axis to 1 at the other. */
  readonly place: (value: number) => number
  readonly ticks: readonly { readonly value: number; readonly text: string }[]
}

const MOST_STEPS = 6

/** An axis over the values, with ticks at round numbers. `margin` is a share of their range. */
export function scaleOf(values: readonly number[], margin = 0): Scale {
  const least = values.reduce((a, b) => Math.min(a, b))
  const most = values.reduce((a, b) => Math.max(a, b))
  const size = Math.max(-least, most)
  const isFlat = most - least <= Math.max(size * 1e-12, 1e-100)
  const room = isFlat ? Math.max(size / 2, 1) : margin * (most - least)
  const [low, high] = [least - room, most + room]
  const power = 10 ** Math.floor(Math.log10((high - low) / MOST_STEPS))
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (factor * power) <= MOST_STEPS) ?? 10)
  const first = Math.ceil(low / step)
  const ticks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => {
    const value = Number(((first + index) * step).toPrecision(14))
    const isExtreme = value !== 0 && (step >= 1e5 || step < 1e-4)
    return {
      value,
      text: (isExtreme ? value.toExponential().replace('+', '') : String(value)).replaceAll('-', '−'),
    }
  })
  return { place: (value) => (value - low) / (high - low), ticks }
}
