import { and, eq } from 'drizzle-orm'
import type { Context } from '../context.ts'
import { type Incoming, type Measure, measuring, putObject } from '../db/objects.ts'
import { newVersion, type Precondition, revise, unchanged } from '../db/revise.ts'
import { items } from '../db/schema/store.ts'
import { orm, run, type Statement } from '../db/statement.ts'
import { conflict, hasCode, type Problem } from '../problem.ts'
import type { Saved } from './edits.ts'
import { type CompleteItem, type Item, type ItemRef, isCurrent, present } from './items.ts'
import { indexRecord } from './search/indexing.ts'
import { STAGED_FOR, withStaged } from './staging.ts'

export const UNKNOWN_TYPE = 'application/octet-stream'

/** Bytes that are whole in R2. */
export interface Filling extends Measure {
  readonly objectKey: string
  readonly contentType: string | undefined
}

/** Fills a pending item. Bytes are written once, so for a complete one this only confirms them. */
export async function putBytes(
  ctx: Context,
  row: ItemRef,
  incoming: Incoming & { contentType: string | undefined },
  precondition: Precondition,
): Promise<Saved<Item>> {
  const item = present(await row.get())
  precondition(item.sha256 ?? undefined)
  if (item.state !== 'pending') return confirm(item, await measuring(incoming.chunks, discard))

  const outlastUpload = orm
    .update(items)
    .set({ expiresAt: Date.now() + STAGED_FOR })
    .where(and(isCurrent(item.id), eq(items.state, 'pending')))
  let measure: Measure | undefined
  try {
    return await withStaged(ctx, 'data', [run(outlastUpload)], async ({ key, keep }) => {
      measure = await putObject(ctx.bucket, key, incoming)
      const filling = { ...measure, objectKey: key, contentType: incoming.contentType }
      return { row: await fillItem(ctx, row, filling, keep()), created: true }
    })
  } catch (error) {
    if (!measure || !hasCode(error, 'item_complete')) throw error
    const winner = present(await row.get())
    precondition(winner.sha256 ?? undefined)
    return confirm(winner, measure)
  }
}

/** The commit that completes an item. Throws `item_complete` if other bytes were first. */
export function fillItem(
  ctx: Context,
  row: ItemRef,
  filling: Filling,
  alongside: Statement<unknown>[],
): Promise<CompleteItem> {
  return revise(row, async (current) => {
    const before = present(current)
    if (before.state !== 'pending') throw hasOtherBytes()
    const contentType = filling.contentType ?? before.contentType ?? UNKNOWN_TYPE
    const changes = {
      ...filling,
      contentType,
      state: 'complete',
      version: newVersion(),
      expiresAt: null,
    } as const
    const item = { ...before, ...changes }
    await ctx.db.commit(
      ...alongside,
      unchanged(items.version, isCurrent(item.id), before.version),
      run(orm.update(items).set(changes).where(eq(items.seq, item.seq))),
      ...indexRecord(item),
    )
    return item
  })
}

async function discard(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const _ of chunks);
}

function confirm(item: Item, { sha256 }: Measure): Saved<Item> {
  if (item.sha256 === sha256) return { row: item, created: false }
  throw hasOtherBytes()
}

const hasOtherBytes = (): Problem =>
  conflict('item_complete', 'The item has other bytes already, and they never change. Store a new item.')
