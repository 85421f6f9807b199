// Stands before the deploy bundle. A preview that asks for it stops half drawn, until `/go-on` is requested.

import worker from './bundle.js'

let stalled = false

export default {
  fetch(request, env, context) {
    const { pathname, searchParams } = new URL(request.url)
    if (pathname === '/go-on') stalled = false
    if (pathname === '/go-on' || pathname === '/stalled') return Response.json(stalled)
    if (!searchParams.has('stall')) return worker.fetch(request, env, context)
    let reads = 0
    async function get(key, options) {
      stalled = ++reads === 2
      while (stalled) await scheduler.wait(10)
      return env.BUCKET.get(key, options)
    }
    return worker.fetch(request, { ...env, BUCKET: { get } }, context)
  },
}
