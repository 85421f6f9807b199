import { and, eq, sql } from 'drizzle-orm'
import type { Context } from '../context.ts'
import { type Incoming, type Measure, measuring, putObject } from '../db/objects.ts'
import { newVersion, type Precondition } from '../db/revise.ts'
import { items } from '../db/schema/store.ts'
import { must, one, orm, run } from '../db/statement.ts'
import { conflict, hasCode } from '../problem.ts'
import type { Saved } from './edits.ts'
import { type Item, type ItemRef, isCurrent, present } from './items.ts'
import { STAGED_FOR, withStaged } from './staging.ts'

export const UNKNOWN_TYPE = 'application/octet-stream'

export type CompleteItem = Item & {
  [Key in 'size' | 'sha256' | 'objectKey' | 'contentType']: NonNullable<Item[Key]>
}

export function complete(item: Item): CompleteItem {
  if (item.state === 'pending') throw conflict('item_pending', 'The item is reserved, but has no bytes yet.')
  // The batch that changes the state sets the other four.
  return item as CompleteItem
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

  const pending = and(isCurrent(item.id), eq(items.state, 'pending'))
  const outlastUpload = run(
    orm
      .update(items)
      .set({ expiresAt: Date.now() + STAGED_FOR })
      .where(pending),
  )
  let measure: Measure | undefined
  try {
    return await withStaged(ctx, 'data', [outlastUpload], async (staged) => {
      measure = await putObject(ctx.bucket, staged.key, incoming)
      const contentType = incoming.contentType ?? sql`coalesce(content_type, ${UNKNOWN_TYPE})`
      const filled = {
        ...measure,
        contentType,
        objectKey: staged.key,
        version: newVersion(),
        expiresAt: null,
      }
      const [, , , stored] = await ctx.db.commit(
        ...staged.keep(),
        must(sql`exists (select 1 from ${items} where ${pending})`, conflict('not_pending', 'It is taken.')),
        one(
          orm
            .update(items)
            .set({ ...filled, state: 'complete' })
            .where(pending)
            .returning(),
        ),
      )
      return { row: present(stored), created: true }
    })
  } catch (error) {
    if (!measure || !hasCode(error, 'not_pending')) throw error
    const winner = present(await row.reload())
    precondition(winner.sha256 ?? undefined)
    return confirm(winner, measure)
  }
}

async function discard(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const _ of chunks);
}

function confirm(item: Item, { sha256 }: Measure): Saved<Item> {
  if (item.sha256 === sha256) return { row: item, created: false }
  throw conflict(
    'item_complete',
    'The item has other bytes already, and they never change. Store a new item.',
  )
}
