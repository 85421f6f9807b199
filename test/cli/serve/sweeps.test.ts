import { setTimeout as sleep } from 'node:timers/promises'
import { expect, it, onTestFinished } from 'vitest'
import { keepSweeping } from '../../../cli/serve/sweeps.ts'

it.each([
  ['once if nothing is left over', [[0, 0]], 1],
  [
    'until the documents have moved',
    [
      [9000, 0],
      [4000, 0],
      [0, 0],
    ],
    2,
  ],
  [
    'until the old index is gone',
    [
      [0, 1],
      [0, 1],
      [0, 1],
      [0, 0],
    ],
    3,
  ],
  [
    'until only documents that cannot move are left',
    [
      [9000, 0],
      [2, 0],
    ],
    2,
  ],
])('serve sweeps %s, and then waits', async (_case, states, expected) => {
  let sweeps = 0
  async function first() {
    const [documents, hasOldIndex] = states[sweeps] ?? states.at(-1)
    return { documents, hasOldIndex }
  }
  const miniflare = { getD1Database: async () => ({ prepare: () => ({ first }) }) }
  const stop = new AbortController()
  onTestFinished(() => stop.abort())
  keepSweeping({ miniflare, sweep: async () => sweeps++ }, stop.signal)

  await expect.poll(() => sweeps).toBe(expected)
  await sleep(600)
  expect(sweeps).toBe(expected)
})
