// What Cloudflare enforces and the local runtime does not. Past a limit the call fails, as it would there.
// The Worker may swallow that, so it is also noted, and fails the tests when their facility stops.

const MAX_CALLS = { D1: 1000, KV: 1000, bindings: 30_000 }
const MAX_ROW_BYTES = 2_000_000
const MAX_DELETED_KEYS = 1000
const WRITE_GAP_MS = 1000

export const violations = []
const lastWrites = new Map()

function violate(invocation, what, message) {
  violations.push(`${invocation.name}: ${what}`)
  throw new Error(message)
}

export function limitCalls(invocation) {
  const message = 'Too many API requests by single worker invocation.'
  const made = { ...invocation.calls, bindings: invocation.cost.storageCalls + invocation.cost.shardCalls }
  for (const [target, most] of Object.entries(MAX_CALLS)) {
    if (made[target] > most) violate(invocation, `over ${most} calls to ${target}`, message)
  }
}

/** `values` are one parameter, or the columns of one row. */
export function limitSize(invocation, values) {
  const total = (sizeOf) =>
    values.reduce(
      (sum, value) =>
        sum + (typeof value === 'string' ? sizeOf(value) : (value?.byteLength ?? value?.length ?? 8)),
      0,
    )
  // A UTF-16 unit is at most three bytes, so hardly anything has to be encoded.
  if (total((text) => text.length * 3) <= MAX_ROW_BYTES) return
  if (total((text) => new TextEncoder().encode(text).length) <= MAX_ROW_BYTES) return
  const what = `a row or parameter of over ${MAX_ROW_BYTES} bytes`
  violate(invocation, what, 'D1_ERROR: string or blob too big: SQLITE_TOOBIG')
}

export function limitStatement(invocation, sql, params) {
  for (const param of params) limitSize(invocation, [param])
  const writesOneRow = /^\s*(insert|update)\b/i.test(sql) && !/json_each|\), *\(/.test(sql)
  if (writesOneRow) limitSize(invocation, params)
}

export function limitDelete(invocation, keys) {
  if ([keys].flat().length <= MAX_DELETED_KEYS) return
  violate(invocation, `a delete of over ${MAX_DELETED_KEYS} keys`, 'delete: Too many keys. (10026)')
}

const TOO_SOON = {
  KV: 'KV PUT failed: 429 Too Many Requests',
  R2: 'put: Reduce your concurrent request rate for the same object. (10058)',
}

export function limitWriteRate(invocation, store, key) {
  const place = `the ${store} key ${key}`
  const tooSoon = Math.abs(Date.now() - lastWrites.get(place)) < WRITE_GAP_MS
  if (tooSoon) violate(invocation, `two writes in a second to ${place}`, TOO_SOON[store])
  lastWrites.set(place, Date.now())
}
