export type Random = () => number

/** Numbers from 0 to 1 that depend only on the seed, so that every demo looks the same. */
export function seeded(seed: number): Random {
  let state = Math.imul(seed + 1, 2_654_435_761)
  return () => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 0) / 2 ** 32
  }
}

/** A count with a detector's shot noise. */
export const counted = (mean: number, random: Random): number =>
  Math.max(0, Math.round(mean + 2 * Math.sqrt(mean) * (random() + random() + random() - 1.5)))

export const bell = (distance: number, width: number): number => Math.exp(-0.5 * (distance / width) ** 2)
