// The Worker's entry under test. It runs inside workerd, around the deploy bundle, and passes every storage
// call on to the real binding. On the way it counts them, holds them to Cloudflare's limits, and can fail one.

import * as bundle from './index.js'
import { watch } from './probe/bindings.js'
import { control } from './probe/control.js'
import { Invocation } from './probe/invocation.js'
import { probedShard } from './probe/shard.js'

const worker = bundle.default

export const Shard = probedShard(bundle.Shard)

export default {
  async fetch(request, env, context) {
    // The front drops CF-* headers, so only the harness can send this one.
    if (request.headers.has('cf-probe')) return Response.json(await control(await request.json(), env))
    const invocation = new Invocation(`${request.method} ${new URL(request.url).pathname}`, context)
    const answer = await invocation.run(() => worker.fetch(request, watch(env, invocation), invocation))
    // What a client would get from the platform, in place of an answer that was never made.
    if (invocation.dead) return new Response(null, { status: 502, headers: { 'probe-died': 'true' } })
    const response = new Response(answer.body, answer)
    response.headers.set('probe-cost', JSON.stringify(invocation.cost))
    return response
  },

  async scheduled(controller, env, context) {
    const invocation = new Invocation('the schedule', context)
    await invocation.run(() => worker.scheduled(controller, watch(env, invocation), invocation))
  },
}
