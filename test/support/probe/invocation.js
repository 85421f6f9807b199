import { withFault } from './faults.js'
import { limitCalls } from './limits.js'

let unfinished = 0

/** Waits for what invocations have left to do after their responses. */
export async function settle() {
  while (unfinished > 0) await scheduler.wait(2)
}

/** One request or one run of the schedule. It also stands in for the execution context. */
export class Invocation {
  cost = { trips: 0, rowsRead: 0, rowsWritten: 0, mostRowsWritten: 0, storageCalls: 0, shardCalls: 0 }
  calls = { D1: 0, KV: 0, R2: 0 }
  /** Which planned faults its storage calls meet. */
  kind = 'worker'
  dead = false
  /** Calls that have been reported as failed, and take effect at the end. */
  stragglers = []
  #context

  constructor(name, context) {
    this.name = name
    this.#context = context
  }

  async run(handler) {
    try {
      return await handler()
    } finally {
      for (const call of this.stragglers.splice(0)) await call().catch(() => undefined)
    }
  }

  die() {
    this.dead = true
  }

  waitUntil(work) {
    unfinished++
    this.#context.waitUntil(work.finally(() => unfinished--))
  }

  /** Every call to a binding comes through here. */
  async call(description, call) {
    if (description.store === 'shard') this.cost.shardCalls++
    else {
      this.cost.storageCalls++
      this.calls[description.store]++
    }
    limitCalls(this)
    return withFault(this, description, call)
  }
}
