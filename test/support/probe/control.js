import { firstReads } from './bindings.js'
import { callsSoFar, planFault, release } from './faults.js'
import { settle } from './invocation.js'
import { violations } from './limits.js'
import { settings } from './settings.js'

/** Answers a message from the harness. */
export async function control({ report, query, objects, only, fault, calls, shard, ...changes }, env) {
  if (shard) return askShard(env.SHARD, shard)
  if (calls) return callsSoFar()
  if (query) return select(env.DB, query)
  if (objects) return keysIn(env.BUCKET)
  if (only) return rewind(env.BUCKET, only)
  if (report) return { coverage: globalThis.__coverage__ ?? {}, violations: violations.splice(0) }
  if (fault !== undefined) {
    release()
    return settle().then(() => planFault(fault))
  }
  if (changes.kv && changes.kv !== settings.kv) firstReads.clear()
  return Object.assign(settings, changes)
}

async function askShard(namespace, { number, ...message }) {
  try {
    return await namespace.getByName(String(number)).probe(message)
  } catch (error) {
    // A shard that resets itself cannot answer.
    return error.message.includes('reset on purpose') ? {} : { error: error.message }
  }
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

async function rewind(bucket, texts) {
  const keys = await keysIn(bucket)
  const added = keys.filter((key) => !(key in texts))
  if (added.length > 0) await bucket.delete(added)
  for (const [key, text] of Object.entries(texts)) if (!keys.includes(key)) await bucket.put(key, text)
  return null
}
