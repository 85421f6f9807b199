// The Worker's entry in the benchmark of memory. It weighs the isolate wherever a request waits for storage,
// since that is where others get to run. `gc` and `getV8Statistics` come with the benchmark's V8 flags.

import worker from './index.js'
import metered, { Shard as Metered } from './metered.js'
import { watch } from './probe/bindings.js'
import { Invocation } from './probe/invocation.js'

// Collecting the garbage is slow, so it is done only when the peak may have risen by this much.
const PRECISION_BYTES = 1_000_000
// An export makes thousands of calls, and has all that it holds after the first few.
const WEIGHED_CALLS = 200

let peak = 0

const bytesInUse = () =>
  Object.entries(globalThis.getV8Statistics())
    .filter(([name]) => /_live_bytes$|external_allocated/.test(name))
    .reduce((sum, [, bytes]) => sum + bytes, 0)

function weigh() {
  if (bytesInUse() < peak + PRECISION_BYTES) return
  // The second collection waits until the buffers that the first has found are freed.
  globalThis.gc()
  globalThis.gc()
  peak = Math.max(peak, bytesInUse())
}

class Weighed extends Invocation {
  call(description, call) {
    if (this.cost.storageCalls > WEIGHED_CALLS) return super.call(description, call)
    weigh()
    return super.call(description, call).finally(weigh)
  }
}

/** A shard does not wait for its own database, but holds the most when it reads or writes that. */
export class Shard extends Metered {
  constructor(ctx, env) {
    super(ctx, env)
    const { sql } = ctx.storage
    const exec = sql.exec
    sql.exec = (...query) => {
      weigh()
      return exec(...query)
    }
  }
}

export default {
  async fetch(request, env, context) {
    if (request.headers.has('cf-bench-shard') || request.headers.has('cf-bench-unweighed'))
      return metered.fetch(request, env, context)
    if (request.headers.has('cf-bench-peak')) {
      weigh()
      const answer = Response.json(peak)
      peak = 0
      return answer
    }
    const invocation = new Weighed(request.url, context)
    return worker.fetch(request, watch(env, invocation), invocation).finally(weigh)
  },
}
