// Keeps one file from stalling a shard for good. The readers' budget should rule it out, but a file that made a
// reader exhaust the isolate would do so again at every try, and no `catch` would run. So the shard notes what it is
// about to read, and finds the note if it has died.

import { loadState, type State, saveState } from './state.ts'

// One death may have been a deployment, or another request's doing.
const MAX_DEATHS = 2

type Storage = Pick<DurableObjectStorage, 'sql' | 'sync'>

export class Vigil {
  readonly #storage: Storage
  /** The note that an earlier slice has left. */
  readonly #found: State['reading']
  #hasNoted = false

  constructor(storage: Storage, { reading }: State) {
    this.#storage = storage
    this.#found = reading
  }

  /** Whether the last slice died. Each item then gets a note of its own, and is written before the next is read. */
  get isCareful(): boolean {
    return this.#found !== undefined
  }

  /** A note costs a row, so only a slice that is overdue makes one. After a death, it soon is. */
  async begin(isOverdue: boolean): Promise<void> {
    if (isOverdue && !this.isCareful) await this.#note({ seq: null, tries: 0 })
  }

  /** False if the shard has died too often on this item's file. */
  async mayRead(seq: number): Promise<boolean> {
    if (!this.#found) return true
    const deaths = this.#found.seq === seq ? this.#found.tries : 0
    if (deaths < MAX_DEATHS) await this.#note({ seq, tries: deaths + 1 })
    return deaths < MAX_DEATHS
  }

  /** For a slice that ends with an error. One that ends well drops the note as it saves its progress. */
  cancel(): void {
    if (this.#hasNoted) this.#save(undefined)
  }

  async #note(reading: State['reading']): Promise<void> {
    this.#hasNoted = true
    this.#save(reading)
    await this.#storage.sync()
  }

  #save(reading: State['reading']): void {
    const state = loadState(this.#storage.sql)
    if (state) saveState(this.#storage.sql, { ...state, reading })
  }
}
