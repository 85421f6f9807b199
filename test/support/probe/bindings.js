import { limitDelete, limitSize, limitStatement, limitWriteRate } from './limits.js'
import { settings } from './settings.js'

/** What stale KV goes on answering. */
export const firstReads = new Map()

export function watch(env, invocation) {
  return {
    ...env,
    DB: watchD1(env.DB, invocation),
    EDGE: watchKv(env.EDGE, invocation),
    BUCKET: watchR2(env.BUCKET, invocation),
    SHARD: watchShards(env.SHARD, invocation),
  }
}

/**
 * Listens beneath the D1 client, because `raw()` and `first()` throw away the row counts. Only a session
 * shows that layer, and locally it is the same database. probe.test.ts notices if the layer changes.
 */
function watchD1(db, invocation) {
  const { cost } = invocation
  const session = db.withSession('first-primary')
  let finishedTrips = 0
  // Which of the two a statement uses depends on a compatibility flag.
  for (const method of ['_sendOrThrow', '_queryOrThrow']) {
    const send = session[method].bind(session)
    session[method] = async (...args) => {
      // A call extends the longest chain that had finished when it began, so overlapping calls count once.
      const trip = finishedTrips + 1
      cost.trips = Math.max(cost.trips, trip)
      const statements = statementsIn(method, args)
      for (const { sql, params = [] } of statements) limitStatement(invocation, sql, params)
      const writes = statements.some(({ sql }) => /^\s*(insert|update|delete)\b/i.test(sql))
      const results = await invocation
        .call({ store: 'D1', method: writes ? 'write' : 'read' }, () =>
          refuseIfFull(db, statements).then(() => send(...args)),
        )
        .finally(() => {
          finishedTrips = Math.max(finishedTrips, trip)
        })
      const written = cost.rowsWritten
      for (const { meta, results: found } of [results].flat()) {
        cost.rowsRead += meta.rows_read
        cost.rowsWritten += meta.rows_written
        for (const row of found?.rows ?? found ?? []) limitSize(invocation, Object.values(row))
      }
      cost.mostRowsWritten = Math.max(cost.mostRowsWritten, cost.rowsWritten - written)
      return results
    }
  }
  return session
}

/** As D1 at its limit, but stricter: while it is full, it refuses every batch that inserts, whatever that deletes. */
async function refuseIfFull(db, statements) {
  if (settings.fullAt === null || !statements.some(({ sql }) => /^\s*insert\b/i.test(sql))) return
  const { meta } = await db.prepare('select 1').run()
  if (meta.size_after >= settings.fullAt) throw new Error('D1_ERROR: Exceeded maximum DB size')
}

function statementsIn(method, args) {
  if (method === '_queryOrThrow') return args[0]
  const [, query, params] = args
  return Array.isArray(query)
    ? query.map((sql, at) => ({ sql, params: params[at] }))
    : [{ sql: query, params }]
}

function watchKv(kv, invocation) {
  return intercept(kv, (method, [key, options], call) =>
    invocation.call({ store: 'KV', method }, async () => {
      if (settings.kv === 'failing')
        throw new Error(`KV ${method.toUpperCase()} failed: 503 Service Unavailable`)
      const writes = method === 'put' || method === 'delete'
      if (writes) limitWriteRate(invocation, 'KV', key)
      if (writes || settings.kv === 'working') return call()
      const read = JSON.stringify([method, key, options?.type ?? options])
      if (!firstReads.has(read)) firstReads.set(read, await call())
      return structuredClone(firstReads.get(read))
    }),
  )
}

/** Watches a bucket, or one of its multipart uploads. */
function watchR2(target, invocation) {
  return intercept(target, (method, [key, body], call) => {
    // This only makes a handle.
    if (method === 'resumeMultipartUpload') return watchR2(call(), invocation)
    const description = { store: 'R2', method: body instanceof ReadableStream ? 'stream' : method }
    return invocation.call(description, async () => {
      if (method === 'put') limitWriteRate(invocation, 'R2', key)
      if (method === 'delete') limitDelete(invocation, key)
      const result = await call()
      // One that R2 refuses has written nothing.
      if (method === 'complete') limitWriteRate(invocation, 'R2', target.key)
      return method === 'createMultipartUpload' ? watchR2(result, invocation) : result
    })
  })
}

function watchShards(namespace, invocation) {
  const calling =
    (stub, method) =>
    (...args) =>
      invocation.call({ store: 'shard', method }, async () => stub[method](...args))
  return intercept(namespace, (method, _args, call) => {
    if (method === 'jurisdiction') return watchShards(call(), invocation)
    if (method !== 'getByName') return call()
    const stub = call()
    return new Proxy({}, { get: (_, name) => calling(stub, name) })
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
