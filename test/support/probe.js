// The Worker's entry under test. It runs inside workerd, around the deploy bundle, and passes every
// storage call on to the real binding while counting it.

import worker from './index.js'

// What Cloudflare allows an invocation. The local runtime sets no limit.
const MAX_D1_CALLS = 50

const settings = { clockOffset: 0, kv: 'working' }
const firstReads = new Map()

const realNow = Date.now
Date.now = () => realNow() + settings.clockOffset

export default {
  async fetch(request, env, context) {
    // The front drops CF-* headers, so only the harness can send this one.
    if (request.headers.has('cf-probe')) return control(await request.json(), env)
    const cost = newCost()
    const answer = await worker.fetch(request, watch(env, cost), context)
    const response = new Response(answer.body, answer)
    response.headers.set('probe-cost', JSON.stringify(cost))
    return response
  },

  async scheduled(controller, env, context) {
    const cost = newCost()
    await worker.scheduled(controller, watch(env, cost), context)
    if (cost.trips > MAX_D1_CALLS) throw new Error(`The schedule made ${cost.trips} calls to D1.`)
  },
}

async function control({ coverage, query, objects, ...changes }, env) {
  if (query) return Response.json(await select(env.DB, query))
  if (objects) return Response.json(await keysIn(env.BUCKET))
  if (coverage) return Response.json(globalThis.__coverage__ ?? {})
  if (changes.kv && changes.kv !== settings.kv) firstReads.clear()
  return Response.json(Object.assign(settings, changes))
}

const select = (db, { text, params }) =>
  db
    .prepare(text)
    .bind(...params)
    .all()
    .then(
      ({ results }) => ({ rows: results }),
      ({ message }) => ({ error: message }),
    )

async function keysIn(bucket, cursor) {
  const page = await bucket.list({ cursor })
  const keys = page.objects.map((object) => object.key)
  return page.truncated ? [...keys, ...(await keysIn(bucket, page.cursor))] : keys
}

function newCost() {
  return { trips: 0, rowsRead: 0, rowsWritten: 0, storageCalls: 0 }
}

function watch(env, cost) {
  return {
    ...env,
    DB: watchD1(env.DB, cost),
    EDGE: watchKv(env.EDGE, cost),
    BUCKET: watchR2(env.BUCKET, cost),
  }
}

/**
 * Listens beneath the D1 client, because `raw()` and `first()` throw away the row counts. Only a session
 * shows that layer, and locally it is the same database. probe.test.ts notices if the layer changes.
 */
function watchD1(db, cost) {
  const session = db.withSession('first-primary')
  let finishedTrips = 0
  // Which of the two a statement uses depends on a compatibility flag.
  for (const method of ['_sendOrThrow', '_queryOrThrow']) {
    const send = session[method].bind(session)
    session[method] = async (...args) => {
      // A call extends the longest chain that had finished when it began, so overlapping calls count once.
      const trip = finishedTrips + 1
      cost.trips = Math.max(cost.trips, trip)
      cost.storageCalls++
      const results = await send(...args).finally(() => {
        finishedTrips = Math.max(finishedTrips, trip)
      })
      for (const { meta } of [results].flat()) {
        cost.rowsRead += meta.rows_read
        cost.rowsWritten += meta.rows_written
      }
      return results
    }
  }
  return session
}

function watchKv(kv, cost) {
  return intercept(kv, async (method, [key, options], call) => {
    cost.storageCalls++
    if (settings.kv === 'failing')
      throw new Error(`KV ${method.toUpperCase()} failed: 503 Service Unavailable`)
    if (settings.kv === 'working' || method === 'put' || method === 'delete') return call()
    const read = JSON.stringify([method, key, options?.type ?? options])
    if (!firstReads.has(read)) firstReads.set(read, await call())
    return structuredClone(firstReads.get(read))
  })
}

/** Watches a bucket, or one of its multipart uploads. */
function watchR2(target, cost) {
  return intercept(target, (method, _args, call) => {
    // This only makes a handle.
    if (method === 'resumeMultipartUpload') return watchR2(call(), cost)
    cost.storageCalls++
    return method === 'createMultipartUpload' ? call().then((upload) => watchR2(upload, cost)) : call()
  })
}

function intercept(binding, around) {
  return new Proxy(binding, {
    get: (target, name) =>
      typeof target[name] === 'function'
        ? (...args) => around(name, args, () => target[name](...args))
        : target[name],
  })
}
