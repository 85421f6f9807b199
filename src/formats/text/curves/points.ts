// Gathers the points of a curve as they are read.

import type { Curve, Point } from '../../pictures/curve.ts'

// Far more than a plot has pixels. Beyond it, only the extremes of neighbouring points are kept.
const MAX_POINTS = 50_000

/** The points of a curve, in bounded memory. Thinning keeps every peak and dip that a plot could show. */
export class Points {
  /** How often x changed its direction. */
  turns = 0
  #count = 0
  #kept: Point[] = []
  #pending: Point[] = []
  #groupSize = 2
  #last: { readonly x: number; readonly direction: number } | undefined

  add(point: Point): void {
    this.#count++
    const [x] = point
    const direction = Math.sign(x - (this.#last?.x ?? x)) || (this.#last?.direction ?? 0)
    if (direction * (this.#last?.direction ?? 0) < 0) this.turns++
    this.#last = { x, direction }
    if (this.#pending.push(point) < this.#groupSize) return
    this.#kept.push(...extremesOf(this.#pending))
    this.#pending = []
    if (this.#kept.length < MAX_POINTS) return
    const all = this.#kept
    this.#kept = all.flatMap((_, at) => (at % 4 === 0 ? extremesOf(all.slice(at, at + 4)) : []))
    this.#groupSize *= 2
  }

  finish(): Pick<Curve, 'points' | 'count'> {
    const points = this.#kept.concat(this.#pending)
    return points.length < this.#count ? { points, count: this.#count } : { points }
  }
}

/** The lowest and the highest point, in their order. */
function extremesOf(points: Point[]): Point[] {
  if (points.length <= 2) return points
  const low = points.reduce((best, point) => (point[1] < best[1] ? point : best))
  const high = points.reduce((best, point) => (point[1] >= best[1] ? point : best))
  return points.filter((point) => point === low || point === high)
}
