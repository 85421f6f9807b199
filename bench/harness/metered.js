// An entry point whose shards count the rows that they write, and take orders from the harness in a cf-bench-shard
// header. Counting takes time, so nothing that is compared with a target is timed through it.

import entry from './entry.js'
import { Shard as Unmetered } from './index.js'

// These outlive a shard, which the runtime evicts when it is idle.
const counts = { reported: 0, changed: 0, alarms: 0 }
let working = 0

export class Shard extends Unmetered {
  #changed = 0

  constructor(ctx, env) {
    super(ctx, env)
    const { storage } = ctx
    const exec = storage.sql.exec.bind(storage.sql)
    storage.sql.exec = (...query) => {
      // A statement makes all its changes before it gives its first row.
      const cursor = exec(...query)
      counts.reported += cursor.rowsWritten
      return cursor
    }
    const setAlarm = storage.setAlarm.bind(storage)
    storage.setAlarm = (time) => {
      counts.alarms++
      return setAlarm(time)
    }
  }

  find(...question) {
    return this.#metered(super.find(...question))
  }

  alarm() {
    return this.#metered(super.alarm())
  }

  async usage() {
    const isIdle = (await this.ctx.storage.getAlarm()) === null && working === 0
    this.#countChanges()
    return { ...counts, isIdle, id: this.ctx.id.toString(), bytes: this.ctx.storage.sql.databaseSize }
  }

  /** Packs the shard as a reindex does once a newer shard exists. */
  pack(shard) {
    return this.reindex({ shard }, false)
  }

  forget() {
    return this.ctx.storage.deleteAll()
  }

  async #metered(work) {
    working++
    try {
      return await work
    } finally {
      working--
      this.#countChanges()
    }
  }

  /** Unlike a cursor, SQLite's own count includes what the full-text index writes when a transaction ends. */
  #countChanges() {
    const { changed } = this.ctx.storage.sql.exec('select total_changes() as changed').one()
    // The count starts again when the database is emptied.
    counts.changed += changed < this.#changed ? changed : changed - this.#changed
    this.#changed = changed
  }
}

export default {
  async fetch(request, env, context) {
    const [order, shard] = request.headers.get('cf-bench-shard')?.split(' ') ?? []
    if (!order) return entry.fetch(request, env, context)
    return Response.json((await env.SHARD.getByName(shard)[order](Number(shard))) ?? null)
  },
}
