// The curve of a spectrum, as every format hands it to the plot.

export type Point = readonly [x: number, y: number]

export interface Curve {
  readonly points: readonly Point[]
  /** How many points the file has, if `points` are only the extremes among them. */
  readonly count?: number
  /** With the unit, where the file names one. */
  readonly xLabel: string
  readonly yLabel: string
}

// Fewer numbers are more likely settings than a measurement.
const MIN_POINTS = 8
const MAX_LABEL_CHARS = 60

/** Leaves out the points that cannot be drawn. Undefined if too few remain. */
export function curveOf(
  ys: readonly number[],
  xAt: (index: number) => number,
  xLabel: string,
  yLabel: string,
): Curve | undefined {
  // Beyond this the span of an axis could overflow.
  const points = ys
    .map((y, at): Point => [xAt(at), y])
    .filter(([x, y]) => Math.abs(x) < 1e100 && Math.abs(y) < 1e100)
  if (points.length < MIN_POINTS) return undefined
  return { points, xLabel: xLabel.slice(0, MAX_LABEL_CHARS), yLabel: yLabel.slice(0, MAX_LABEL_CHARS) }
}

/** As in "Energy (eV)". Either part may be empty. */
export function labelled(name: string, unit: string): string {
  // Some write "Energy (eV)" as the unit.
  const bare = /\(([^()]+)\)$/.exec(unit)?.[1] ?? unit
  if (!name || !unit) return name || unit
  return name.endsWith(')') || name.endsWith(` ${bare}`) ? name : `${name} (${bare})`
}

/** Splits the points into `runs` stretches and keeps the extremes of each, so that no peak or dip is lost. */
export function thinned(points: readonly Point[], runs: number): Point[] {
  const length = Math.ceil(points.length / runs)
  return Array.from({ length: Math.ceil(points.length / length) }, (_, index) => {
    const run = points.slice(index * length, (index + 1) * length)
    const lowest = run.reduce((a, b) => (b[1] < a[1] ? b : a))
    const highest = run.reduce((a, b) => (b[1] > a[1] ? b : a))
    return run.filter((point) => [lowest, highest, points[0], points.at(-1)].includes(point))
  }).flat()
}
