// Wraps the Durable Object of the search index. Locally it shares an isolate with the Worker, and so the
// probe's settings and plans too.

import { DurableObject } from 'cloudflare:workers'
import { AsyncLocalStorage } from 'node:async_hooks'
import { watch } from './bindings.js'
import { Invocation } from './invocation.js'
import { limitSize } from './limits.js'
import { settings } from './settings.js'

const current = new AsyncLocalStorage()

class ShardInvocation extends Invocation {
  kind = 'shards'
  #state

  constructor(name, state) {
    super(name, state)
    this.#state = state
  }

  die() {
    super.die()
    this.#state.abort('The shard was ended on purpose.')
  }
}

/** A Worker that stands in for Matisse may have no such class. */
export function probedShard(Shard = class extends DurableObject {}) {
  class Probed extends Shard {
    constructor(state, env) {
      watchStorage(state.storage)
      super(state, env)
      Object.defineProperty(this, 'env', { get: () => watch(env, current.getStore()) })
    }

    /** Answers a message from the harness. */
    async probe({ query, wipe, reset, alarm }) {
      const { storage } = this.ctx
      if (query) return { rows: storage.sql.exec(query.text, ...query.params).toArray() }
      if (alarm) await invoke(this, 'alarm', () => super.alarm())
      if (wipe) await Promise.all([storage.deleteAlarm(), storage.deleteAll()])
      if (wipe || reset) await storage.sync().then(() => this.ctx.abort('The shard was reset on purpose.'))
      return {}
    }
  }
  for (const name of methodsOf(Shard.prototype)) {
    Probed.prototype[name] = function (...args) {
      if (name === 'alarm' && !settings.alarms) return
      return invoke(this, name, () => Shard.prototype[name].apply(this, args))
    }
  }
  return Probed
}

/** A method that another one calls belongs to the same invocation. */
const invoke = (shard, name, method) =>
  current.getStore() ? method() : current.run(new ShardInvocation(`a shard's ${name}`, shard.ctx), method)

function methodsOf(prototype) {
  if (prototype === DurableObject.prototype) return []
  const own = Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor')
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))]
}

function watchStorage(storage) {
  const { sql } = storage
  const [exec, setAlarm] = [sql.exec.bind(sql), storage.setAlarm.bind(storage)]
  sql.exec = (text, ...values) => {
    limitSize(current.getStore() ?? { name: 'the harness' }, values)
    return exec(text, ...values)
  }
  // Alarms go by the real clock.
  storage.setAlarm = async (time) => settings.alarms && setAlarm(time - settings.clockOffset)
}
