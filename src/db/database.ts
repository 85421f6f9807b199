import { unavailable } from '../problem.ts'
import type { Statement } from './statement.ts'

/** A read that is queued, and sent with all other queued reads when any of them is first needed. */
export interface Ref<T> {
  readonly get: () => Promise<T>
  /** Asks again; `get` then gives the new answer. */
  readonly reload: () => Promise<T>
}

type Results<Statements> = {
  [Index in keyof Statements]: Statements[Index] extends Statement<infer T> ? T : never
}

interface Queue {
  readonly statements: Statement<unknown>[]
  results?: Promise<unknown[]>
}

/** One request's way to D1. A round trip costs more than all else, so everything goes in batches. */
export class Database {
  readonly #d1: D1Database
  #queue: Queue = { statements: [] }

  constructor(d1: D1Database) {
    this.#d1 = d1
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

  /** One transaction: all of the statements take effect, in order, or none does. */
  async commit<const Statements extends readonly Statement<unknown>[]>(
    ...statements: Statements
  ): Promise<Results<Statements>> {
    const bound = statements.map(({ sql, params }) => this.#d1.prepare(sql).bind(...params))
    const results = await this.#d1.batch<Record<string, unknown>>(bound).catch((error: unknown) => {
      throw explain(error, statements)
    })
    return results.map((result, index) => statements[index]?.read(result)) as Results<Statements>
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

function explain(error: unknown, statements: readonly Statement<unknown>[]): unknown {
  const message = String(error)
  const refused = statements.find(({ refusal }) => refusal && message.includes(refusal.mark))
  if (refused) return refused.refusal?.problem
  if (/no such table/.test(message)) {
    return unavailable('schema_outdated', 'The database lacks a table. Apply the migrations.', error)
  }
  return error
}
