// Lists the metadata keys that a caller can search by.

import type { Caller } from '../../auth/caller.ts'
import type { Context } from '../../context.ts'
import type { Page, PageRequest } from '../../db/page.ts'
import { comparableName, type Value } from '../../formats/field.ts'
import type { KeysAnswer } from '../../index/answers/keys.ts'
import { ask } from '../../index/merging/asking.ts'
import { queryKey } from '../../query/places.ts'
import { openIndex, type Search } from './prepare.ts'

// The shards share this room, but each has enough for the keys of a few dozen vendors.
const MAX_KEYS_CHARS = 4_000_000
const MIN_SHARD_CHARS = 100_000
// A key is the cursor of a list, which must fit into a URL.
const MAX_NAME_CHARS = 200

export interface KnownKey {
  /** As it is typed in a query. */
  readonly key: string
  /** The path as one of the documents spells it. */
  path: readonly string[]
  readonly types: Set<Value['type']>
  readonly units: Set<string>
  /** About how many items have it. */
  count: number
}

/** `complete` is false if some keys were left out. */
export interface KnownKeys {
  readonly keys: KnownKey[]
  readonly complete: boolean
}

/** In the order of the alphabet. */
export function mergeKeys(answers: readonly KeysAnswer[]): KnownKeys {
  const uses = answers.flatMap((answer) => answer.uses)
  const listed = uses.filter(({ path }) => path.every((name) => name.length <= MAX_NAME_CHARS))
  const keys = new Map<string, KnownKey>()
  // Most shards have the same keys.
  const typed = new Map<string, string>()
  for (const { path, type, unit, count } of listed) {
    const spelling = JSON.stringify(path)
    const key = typed.get(spelling) ?? queryKey(path)
    typed.set(spelling, key)
    const known = keys.get(key) ?? { key, path, types: new Set(), units: new Set(), count: 0 }
    if (spelling < JSON.stringify(known.path)) known.path = path
    known.types.add(type)
    if (unit !== null) known.units.add(unit)
    known.count += count
    keys.set(key, known)
  }
  return {
    keys: [...keys.values()].sort((a, b) => (a.key < b.key ? -1 : 1)),
    complete: listed.length === uses.length && answers.every(({ isComplete }) => isComplete),
  }
}

/** A page of the keys in the metadata that the caller may read. */
export async function listKeys(
  ctx: Context,
  caller: Caller,
  query: Search,
  { limit, cursor = '', containing = '' }: PageRequest & { containing?: string | undefined },
): Promise<Page<KnownKey> & { complete: boolean }> {
  const { index } = await openIndex(ctx, caller, query)
  const maxChars = Math.max(MIN_SHARD_CHARS, MAX_KEYS_CHARS / index.heads.length)
  const answers = await ask(index, index.heads, (stub, head) => stub.keys(head, { ...index.scope, maxChars }))
  const { keys, complete } = mergeKeys(answers)
  const wanted = comparableName(containing)
  const later = keys.filter(({ key }) => key > cursor && comparableName(key).includes(wanted))
  return {
    rows: later.slice(0, limit),
    next: later.length > limit ? later[limit - 1]?.key : undefined,
    complete,
  }
}
