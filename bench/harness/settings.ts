// The environment variables that make a run smaller or quicker. They are described in bench/main.ts.

function numbers(name: string, usual: readonly number[], least: number): readonly number[] {
  const given = process.env[name]?.split(',').map(Number) ?? usual
  if (given.every((number) => number >= least)) return given
  throw new Error(`${name} takes numbers of at least ${least}.`)
}

export const SIZES = numbers('BENCH_ITEMS', [100_000, 1_000_000], 1000)
export const KEPT_STATE = process.env.BENCH_STATE
export const [UPLOADS = 0] = numbers('BENCH_UPLOADS', [1000], 10)
export const [TIME_FACTOR = 1] = numbers('BENCH_TIME', [1], 0.01)

const ONLY = new RegExp(process.env.BENCH_ONLY ?? '')

export const isWanted = (name: string): boolean => ONLY.test(name)
