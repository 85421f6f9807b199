// Fails the call with a given number, counted over all invocations since the fault was planned.

const MESSAGES = {
  D1: 'D1_ERROR: Network connection lost.',
  R2: 'We encountered an internal error. Please try again. (10001)',
  KV: 'KV failed: 500 Internal Server Error',
  shard: 'Network connection lost.',
}

let plan
let calls = []

/** `fault` is a `Fault` of deployment.ts, or null. Returns the calls made under the plan before. */
export function planFault(fault) {
  const made = calls
  plan = fault && { ...fault }
  calls = []
  return made
}

export const callsSoFar = () => calls

/** Lets the calls that hang go on. */
export function release() {
  if (plan?.hangs) plan.at = undefined
}

export async function withFault(invocation, description, call) {
  // A dead invocation's code runs on, but without effect.
  if (invocation.dead) throw new Error('The invocation has ended.')
  const kind = description.store === 'shard' ? 'calls to shards' : invocation.kind
  if (!plan || (plan.of ?? 'worker') !== kind) return call()
  const planned = plan
  const { at, times = 1, effect, fatal, hangs, message } = planned
  const index = calls.push(description) - 1
  if (!(index >= at && index < at + times)) return call()
  if (hangs) {
    // A promise cannot be resolved from another request, so this polls.
    while (planned.at !== undefined) await scheduler.wait(5)
    return call()
  }
  if (effect === 'made' && index === at) await call().catch(() => undefined)
  if (effect === 'late' && index === at) invocation.stragglers.push(call)
  if (fatal) invocation.die()
  const error = new Error(fatal ? 'The invocation has ended.' : (message ?? MESSAGES[description.store]))
  throw description.store === 'shard' && !fatal && !message
    ? Object.assign(error, { retryable: true })
    : error
}
