// Fails the storage call with a given number, counted over all invocations since the fault was planned.

const MESSAGES = {
  D1: 'D1_ERROR: Network connection lost.',
  R2: 'We encountered an internal error. Please try again. (10001)',
  KV: 'KV failed: 500 Internal Server Error',
}

let plan
let calls = []

/** `fault` is a `Fault` of deployment.ts, or null. Returns the calls made under the plan before. */
export function planFault(fault) {
  const made = calls
  plan = fault
  calls = []
  return made
}

export async function withFault(invocation, description, call) {
  // A dead invocation's code runs on, but without effect.
  if (invocation.dead) throw new Error('The invocation has ended.')
  if (!plan) return call()
  const { at, times = 1, effect, fatal, message } = plan
  const index = calls.push(description) - 1
  if (!(index >= at && index < at + times)) return call()
  if (effect === 'made' && index === at) await call().catch(() => undefined)
  if (effect === 'late' && index === at) invocation.stragglers.push(call)
  invocation.dead = fatal === true
  throw new Error(fatal ? 'The invocation has ended.' : (message ?? MESSAGES[description.store]))
}
