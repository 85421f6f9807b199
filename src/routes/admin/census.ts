import * as z from 'zod'
import { linkHeader, nextUrl, pageQuery } from '../../contracts/lists.ts'
import { admins } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import * as figures from '../../services/admin/census.ts'
import { findRoom } from '../../services/room.ts'

const holdingOut = z.object({
  items: z.int(),
  bytes: z.int(),
  trashed_items: z.int(),
  trashed_bytes: z.int(),
})

const holdingView = (row: figures.Holding): z.infer<typeof holdingOut> => ({
  items: row.items,
  bytes: row.bytes,
  trashed_items: row.trashedItems,
  trashed_bytes: row.trashedBytes,
})

export const census: Resource<Visit> = {
  GET: operation({
    summary: 'Count what the facility holds, by kind, service and user',
    allow: admins,
    query: pageQuery,
    output: z.object({
      url: z.url(),
      database: z.object({ bytes: z.int(), limit_bytes: z.int() }),
      kinds: z.record(z.string(), z.object({ count: z.int(), bytes: z.int(), exact: z.boolean() })),
      services: z.array(
        holdingOut.extend({ service: z.string().nullable(), recent_items: z.int(), recent_tickets: z.int() }),
      ),
      users: z.array(holdingOut.extend({ user: z.string() })),
      /** The next page of `users`. */
      next: z.url().nullable(),
    }),
    async handle(visit, { query }) {
      const { db } = visit.ctx
      const counts = figures.COUNTED_KINDS.map((kind) => [kind, db.defer(figures.countOf(kind))] as const)
      const byUser = db.defer(figures.holdingsByUser(query))
      const instruments = await db.read(figures.figuresByInstrument(visit.ctx.config.TIME_ZONE))
      const users = await byUser.get()
      const kinds: Record<string, figures.Count> = figures.wholeOf(instruments)
      for (const [kind, count] of counts) kinds[kind] = await count.get()
      const next = users.next === undefined ? null : nextUrl(visit, 'cursor', users.next)
      const { bytes, limitBytes } = await findRoom(visit.ctx)
      const json = {
        url: `${visit.origin}/admin/census`,
        database: { bytes, limit_bytes: limitBytes },
        kinds,
        services: instruments.map((row) => ({
          service: row.id || null,
          ...holdingView(row),
          recent_items: row.recentItems,
          recent_tickets: row.recentTickets,
        })),
        users: users.rows.map((row) => ({ user: row.id, ...holdingView(row) })),
        next,
      }
      return { json, headers: linkHeader(next) }
    },
  }),
}
