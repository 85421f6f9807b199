import { sql } from 'drizzle-orm'
import { Batches } from './batches.ts'
import { type Result, type Statement, selectRaw } from './statement.ts'

/** A read that is queued, and sent with all other queued reads when any of them is first needed. */
export interface Ref<T> {
  readonly get: () => Promise<T>
  /** Asks again; `get` then gives the new answer. */
  readonly reload: () => Promise<T>
}

/** A ref to one part of another ref's result. It costs no further read. */
export const partOf = <Whole, Part>(ref: Ref<Whole>, pick: (whole: Whole) => Part): Ref<Part> => ({
  get: () => ref.get().then(pick),
  reload: () => ref.reload().then(pick),
})

type Results<Statements> = {
  [Index in keyof Statements]: Statements[Index] extends Statement<infer T> ? T : never
}

interface Queue {
  readonly statements: Statement<unknown>[]
  results?: Promise<unknown[]>
}

/** One request's access to D1. Round trips cost more than anything else, so statements go in batches. */
export class Database {
  readonly #batches: Batches
  #queue: Queue = { statements: [] }

  constructor(d1: D1Database) {
    this.#batches = new Batches(d1)
  }

  /** How many more calls to D1 this invocation may make. */
  get callsLeft(): number {
    return this.#batches.callsLeft
  }

  /** The bytes that D1 has in use. D1 reports this with every batch, so it rarely costs a round trip. */
  async size(): Promise<number> {
    if (this.#batches.size === undefined) await this.commit(selectRaw(sql`select 1`))
    return this.#batches.size ?? 0
  }

  defer<T>(statement: Statement<T>): Ref<T> {
    let get = this.#enqueue(statement)
    return {
      get: () => get(),
      reload: () => {
        get = this.#enqueue(statement)
        return get()
      },
    }
  }

  read<T>(statement: Statement<T>): Promise<T> {
    return this.#enqueue(statement)()
  }

  /**
   * One transaction: all of the statements take effect, in order and once, or none does. After a 503 the
   * caller cannot tell which happened.
   */
  async commit<const Statements extends readonly Statement<unknown>[]>(
    ...statements: Statements
  ): Promise<Results<Statements>> {
    return readAll(statements, await this.#batches.once(statements))
  }

  /** For a transaction that does no harm if it runs again, even later. It saves writing a marker. */
  async commitRepeatable<const Statements extends readonly Statement<unknown>[]>(
    ...statements: Statements
  ): Promise<Results<Statements>> {
    return readAll(statements, await this.#batches.repeatably(statements))
  }

  #enqueue<T>(statement: Statement<T>): () => Promise<T> {
    if (this.#queue.results) this.#queue = { statements: [] }
    const queue = this.#queue
    const index = queue.statements.push(statement) - 1
    return async () => {
      queue.results ??= this.commit(...queue.statements)
      return (await queue.results)[index] as T
    }
  }
}

function readAll<Statements extends readonly Statement<unknown>[]>(
  statements: Statements,
  results: Result[],
): Results<Statements> {
  return results.map((result, index) => statements[index]?.read(result)) as Results<Statements>
}
