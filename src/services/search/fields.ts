// Lists the metadata keys that a caller can search by. They come from shapes: the stored summaries of which
// keys a document has.

import { type SQL, sql } from 'drizzle-orm'
import type { Caller } from '../../auth/caller.ts'
import { isAdmin } from '../../auth/policy/policy.ts'
import type { Context } from '../../context.ts'
import type { Page, PageRequest } from '../../db/page.ts'
import { items } from '../../db/schema/items.ts'
import { shapes } from '../../db/schema/search.ts'
import { selectRaw, sqlList } from '../../db/statement.ts'
import { comparableName, type Value } from '../../formats/field.ts'
import { listedFor } from '../../index/confirm.ts'
import { visibleStream } from '../../index/visible.ts'
import { queryKey } from '../../query/postings/paths.ts'
import type { Shape, ShapeEntry } from '../../query/postings/shape.ts'

// An admin's list is read straight from the table `shapes`. For other callers, the shapes are found through
// the items that they may see.
const MAX_ITEMS = 8000
const MAX_SHAPES = 2000
const MAX_SHAPES_CHARS = 4_000_000

export interface KnownKey {
  /** As it is typed in a query. */
  readonly key: string
  /** The path as one of the documents spells it. */
  readonly path: readonly string[]
  readonly types: Set<Value['type']>
  readonly units: Set<string>
}

/** The keys of the metadata that the caller may read. `complete` is false if some of it was left out. */
export async function listKeys(
  ctx: Context,
  caller: Caller,
  { limit, cursor = '', containing = '' }: PageRequest & { containing?: string | undefined },
): Promise<Page<KnownKey> & { complete: boolean }> {
  const inView = await shapesInView(ctx, caller)
  const found = await ctx.db.read(
    selectRaw<{ entries: string | null }>(sql`
      select iif(total(chars) over (rows unbounded preceding) <= ${MAX_SHAPES_CHARS},
        (select entries from ${shapes} where id = listed.id), null) as entries
      from (select id, chars from ${shapes} where ${inView.condition} limit ${MAX_SHAPES + 1}) listed`),
  )
  const wanted = comparableName(containing)
  const entries = found.flatMap(
    (shape): Shape => (shape.entries === null ? [null] : JSON.parse(shape.entries)),
  )
  const keys = merge(entries.filter((entry) => entry !== null))
    .filter(({ key }) => key > cursor && comparableName(key).includes(wanted))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
  return {
    rows: keys.slice(0, limit),
    next: keys.length > limit ? keys[limit - 1]?.key : undefined,
    complete: inView.complete && found.length <= MAX_SHAPES && !entries.includes(null),
  }
}

async function shapesInView({ db }: Context, caller: Caller): Promise<{ condition: SQL; complete: boolean }> {
  const listed = listedFor(caller)
  if (isAdmin(caller)) {
    const used = sql`select 1 from ${items} indexed by items_by_shape where shape_id = shapes.id and ${listed}`
    return { condition: sql`exists (${used})`, complete: true }
  }
  const { seqs, floor } = await db.read(visibleStream(caller, Number.MAX_SAFE_INTEGER, MAX_ITEMS))
  // The stream may have up to MAX_ITEMS each of held, public and shared items, so it is cut down again.
  const newest = [...seqs].sort((a, b) => b - a).slice(0, MAX_ITEMS)
  const used = sql`select shape_id from ${items} not indexed where seq in ${sqlList(newest)} and ${listed}`
  return { condition: sql`id in (${used})`, complete: floor === 0 && seqs.size <= MAX_ITEMS }
}

function merge(entries: ShapeEntry[]): KnownKey[] {
  const keys = new Map<string, KnownKey>()
  for (const [path, type, unit] of entries) {
    const key = queryKey(path)
    const known = keys.get(key) ?? { key, path, types: new Set(), units: new Set() }
    known.types.add(type)
    if (unit !== null) known.units.add(unit)
    keys.set(key, known)
  }
  return [...keys.values()]
}
