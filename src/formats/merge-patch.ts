import { conflict, invalid, type Problem, unreadable } from '../problem.ts'

/** Bytes as a user sent them, with the type that they gave. */
export interface Content {
  readonly bytes: Uint8Array
  readonly contentType: string
}

declare global {
  interface JSON {
    rawJSON(text: string): object
    isRawJSON(value: unknown): boolean
  }
}

/** RFC 7386. Numbers keep their digits, so that patching one member cannot round another. */
export function mergePatch(target: Content, patch: Uint8Array): Content {
  const changes = parse(patch, () => unreadable('bad_json', 'The patch is not valid JSON in UTF-8.'))
  const document = parse(target.bytes, () =>
    conflict(
      'not_json',
      'What is stored here is not JSON, so it cannot be patched. Put a whole document in its place.',
    ),
  )
  return {
    bytes: new TextEncoder().encode(withinStack(() => JSON.stringify(merge(document, changes)))),
    // A charset is dropped, since the result is UTF-8.
    contentType: /^[^;]+\+json(?=\s*(;|$))/i.exec(target.contentType)?.[0] ?? 'application/json',
  }
}

/**
 * An upper bound on the size of what `mergePatch` returns. Limits use this bound for a caller who may not
 * read the document. With the true size, they could learn which members exist from which patches are refused,
 * and a refusal leaves no trace.
 */
export const largestMerge = (target: Content, patch: Uint8Array): number => target.bytes.length + patch.length

function parse(bytes: Uint8Array, failure: () => Problem): unknown {
  const keepDigits = (_key: string, value: unknown, context?: { source?: string }): unknown =>
    typeof value === 'number' && context?.source ? JSON.rawJSON(context.source) : value
  return withinStack(() => {
    try {
      return JSON.parse(new TextDecoder('utf-8', { fatal: true, ignoreBOM: false }).decode(bytes), keepDigits)
    } catch (error) {
      throw error instanceof RangeError ? error : failure()
    }
  })
}

function withinStack<T>(work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw error instanceof RangeError
      ? invalid({ pointer: '', detail: 'The JSON is nested too deeply.' })
      : error
  }
}

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !JSON.isRawJSON(value)

function merge(target: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch
  // A Map, so that `__proto__` is a name like any other.
  const members = new Map(isObject(target) ? Object.entries(target) : [])
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) members.delete(name)
    else members.set(name, merge(members.get(name), value))
  }
  return Object.fromEntries(members)
}
