import { unavailable } from '../problem.ts'
import { D1_CALLS } from '../storage/budgets.ts'
import {
  d1Failure,
  facilityFull,
  isDatabaseFull,
  MAX_TRIES,
  pause,
  storageProblem,
} from '../storage/failures.ts'
import { fuse } from './fuse.ts'
import { type Marker, newMarker } from './marker.ts'
import type { Result, Statement } from './statement.ts'

type Batch = readonly Statement<unknown>[]

const NO_ROWS = { results: [] as Result['results'] } as Result

const writes = (statement: Statement<unknown>): boolean => statement.writes

/** Sends one invocation's batches to D1, and retries them after a transient failure. */
export class Batches {
  readonly #d1: D1Database
  #calls = 0
  #size: number | undefined

  constructor(d1: D1Database) {
    this.#d1 = d1
  }

  get callsLeft(): number {
    return D1_CALLS - this.#calls
  }

  /** The bytes in use after the last batch, which D1 reports with every answer. */
  get size(): number | undefined {
    return this.#size
  }

  /** However often the batch is sent, it takes effect at most once. */
  async once(batch: Batch): Promise<Result[]> {
    if (!batch.some(writes)) return this.repeatably(batch)
    const marker = newMarker()
    // The marker goes last, so that in a full database the batch's own deletions can make room for it.
    const results = await this.#retrying([...batch, marker.set], (error) =>
      this.#recover(batch, marker, error),
    )
    return results.slice(0, batch.length)
  }

  repeatably(batch: Batch): Promise<Result[]> {
    return this.#retrying(batch, async (error) => {
      throw batch.some(writes) ? storageProblem('D1', 'passing', error) : explain(error, batch)
    })
  }

  /** `inDoubt` is called when D1 refuses a retry, since the earlier try may or may not have committed. */
  async #retrying(batch: Batch, inDoubt: (error: unknown) => Promise<Result[]>): Promise<Result[]> {
    const { queries, split } = fuse(batch)
    const bound = queries.map(({ sql, params }) => this.#d1.prepare(sql).bind(...params))
    for (let tries = 1; ; tries++) {
      try {
        this.#calls++
        const results = await this.#d1.batch<Record<string, unknown>>(bound)
        this.#size = results.at(-1)?.meta.size_after
        return split(results)
      } catch (error) {
        const failure = d1Failure(error)
        if (!failure && tries === 1) throw explain(error, batch)
        if (!failure) return inDoubt(error)
        const isLast = tries === MAX_TRIES || this.callsLeft <= 0
        if (failure === 'overload' || isLast) throw storageProblem('D1', failure, error)
      }
      await pause(tries)
    }
  }

  /**
   * Rebuilds the results of a batch whose reply was lost. That works only if the marker shows that the batch
   * committed, and all the results needed come from reads after its last write, which can be run again. If
   * the marker is absent, the lost try may still commit later, so even a guard's refusal becomes a 503.
   */
  async #recover(batch: Batch, marker: Marker, error: unknown): Promise<Result[]> {
    const needed = batch.filter(({ dispensable }) => !dispensable)
    const last = batch.slice(batch.findLastIndex(writes) + 1)
    if (needed.every((statement) => last.includes(statement))) {
      const [found = NO_ROWS, ...again] = await this.repeatably([marker.isSet, ...needed])
      if (marker.isSet.read(found)) return batch.map((each) => again[needed.indexOf(each)] ?? NO_ROWS)
    }
    throw storageProblem('D1', 'passing', error)
  }
}

function explain(error: unknown, batch: Batch): unknown {
  const message = error instanceof Error ? error.message : ''
  const quoted = /^[^']*'([^']*)'/.exec(message)?.[1]
  const refused = batch.find(({ refusal }) => refusal && refusal.mark === quoted)
  if (refused) return refused.refusal?.problem()
  if (isDatabaseFull(error)) return facilityFull(error)
  if (/^(\w+: )?(no such (table|column)|table \w+ has no column)/.test(message)) {
    return unavailable(
      'schema_outdated',
      'The database lacks a table or a column. Apply the migrations.',
      error,
    )
  }
  return error
}
