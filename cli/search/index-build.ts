// Follows the building of the search index, which a facility does by itself after an upgrade.

import { setTimeout as sleep } from 'node:timers/promises'
import { hasCode, hasStatus, isTransient } from '../client/errors.ts'
import { retrying } from '../client/retrying.ts'
import { messageOf } from '../errors.ts'
import { warn } from '../output/print.ts'

// Anyone may ask for this count. It needs every shard, and wakes those that are not built.
const PROBE = '/data?count=true&limit=1'
const POLL_MS = 2000
const ATTEMPTS = 5
// A line is printed for each tenth, or for a smaller step once this long has passed.
const QUIET_MS = 60_000

export interface Following {
  /** GETs a path of the facility without a credential, and throws an `ApiError` unless that succeeds. */
  get(path: string): Promise<unknown>
  /** What to say after the first line of progress. */
  advice?: string
  /** If false, the state is reported once. */
  waits?: boolean
  signal?: AbortSignal
  pollMs?: number
}

/** Prints the progress until search works, and nothing if it works already. A failure is only a warning. */
export async function followIndexBuild(following: Following): Promise<void> {
  const { advice, waits = true, signal, pollMs = POLL_MS } = following
  try {
    let percent = await percentBuilt(following)
    if (percent === undefined) return
    console.log(
      `The search index is being built, and is at ${percent}%. Everything but search works meanwhile.`,
    )
    if (advice) console.log(advice)
    if (!waits) return
    for (let shown = { percent, at: Date.now() }; percent !== undefined; ) {
      const step = Date.now() - shown.at < QUIET_MS ? 10 : 1
      if (Math.floor(percent / step) > Math.floor(shown.percent / step)) {
        console.log(`The search index is ${percent}% built.`)
        shown = { percent, at: Date.now() }
      }
      await sleep(pollMs, undefined, { signal })
      percent = await percentBuilt(following)
    }
    console.log('The search index is ready.')
  } catch (error) {
    if (!signal?.aborted) warn(`Cannot tell whether search works. ${messageOf(error)}`)
  }
}

/** Undefined once every shard answers. */
function percentBuilt({ get, signal }: Following): Promise<number | undefined> {
  const ask = () =>
    get(PROBE).then(
      () => undefined,
      (error: unknown) => {
        if (!hasCode(error, 'index_building')) throw error
        return Number(error.problem.percent) || 0
      },
    )
  // Just after a deployment, release 0.1.0 may still answer, and it refuses to count.
  const when = (error: unknown): boolean => isTransient(error) || hasStatus(error, 422)
  return retrying(ask, { attempts: ATTEMPTS, when, signal })
}
