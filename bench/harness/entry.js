// The Worker's entry point in a benchmark. A cf-bench-* header asks for a bare R2 transfer, or a count of what
// the request costs. Only the harness can send these, because the front server drops CF-* headers.

import worker from './index.js'
import probe from './probe.js'

export { Shard } from './index.js'

export default {
  async fetch(request, env, context) {
    const key = request.headers.get('cf-bench-r2')
    if (key && request.method === 'GET') return new Response((await env.BUCKET.get(key)).body)
    if (key) return env.BUCKET.put(key, request.body).then(() => new Response())
    // Counting takes time, so a timed request goes straight to the bundle.
    return (request.headers.has('cf-bench-count') ? probe : worker).fetch(request, env, context)
  },
}
