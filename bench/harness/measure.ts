// Times several pieces of work against each other, in rounds, so that a busy machine slows them all alike.

import { TIME_FACTOR } from './settings.ts'

export type Work = () => Promise<unknown>

export interface Bounds {
  readonly seconds: number
  readonly maxRounds: number
}

// The warm-up lasts long enough for the runtime to compile the code, and for SQLite to cache the pages.
const WARM_UP_SHARE = 0.2

/** How long each piece of work took, in ms, round by round. */
export class Timings {
  readonly #samples: ReadonlyMap<Work, readonly number[]>

  constructor(samples: ReadonlyMap<Work, readonly number[]>) {
    this.#samples = samples
  }

  get rounds(): number {
    return this.#samples.values().next().value?.length ?? 0
  }

  median(work: Work): number {
    return median(this.#of(work))
  }

  /**
   * How many times as long `work` takes as `beside`. This is the median of each round's ratio, because a busy
   * moment slows both sides of the same round.
   */
  ratio(work: Work, beside: Work): number {
    const others = this.#of(beside)
    return median(this.#of(work).map((ms, round) => ms / (others[round] ?? Number.NaN)))
  }

  #of(work: Work): readonly number[] {
    const samples = this.#samples.get(work)
    if (!samples) throw new Error('That work was not measured.')
    return samples
  }
}

/**
 * Warms up, then runs each piece of work once a round until the time or the number of rounds is up. The order is
 * shuffled in every round, so that no piece always follows the same other piece.
 */
export async function interleave(works: readonly Work[], { seconds, maxRounds }: Bounds): Promise<Timings> {
  await rounds(works, { seconds: seconds * WARM_UP_SHARE, maxRounds: maxRounds * WARM_UP_SHARE })
  return new Timings(await rounds(works, { seconds, maxRounds }))
}

async function rounds(works: readonly Work[], { seconds, maxRounds }: Bounds): Promise<Map<Work, number[]>> {
  const samples = new Map<Work, number[]>(works.map((work) => [work, []]))
  const end = performance.now() + seconds * TIME_FACTOR * 1000
  for (let round = 0; round < maxRounds && performance.now() < end; round++) {
    for (const [work, times] of shuffled([...samples])) {
      const start = performance.now()
      await work()
      times.push(performance.now() - start)
    }
  }
  return samples
}

const shuffled = <T>(all: readonly T[]): T[] =>
  all
    .map((one) => ({ one, rank: Math.random() }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ one }) => one)

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  const at = (index: number): number => sorted[index] ?? Number.NaN
  return (at((sorted.length - 1) >> 1) + at(sorted.length >> 1)) / 2
}
