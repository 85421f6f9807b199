import * as z from 'zod'
import { contentReply } from '../../../contracts/content.ts'
import { timeOut } from '../../../contracts/fields.ts'
import { type ItemVisit, may } from '../../../contracts/items/named-item.ts'
import { itemUrl } from '../../../contracts/items/record.ts'
import { listOut, listReply, numberedPageQuery } from '../../../contracts/lists.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { FORMATS } from '../../../db/enums.ts'
import { isFresh, notModified } from '../../../http/conditions.ts'
import { operation } from '../../../http/operation.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { ANY_TYPE } from '../../../http/wire.ts'
import { notFound } from '../../../problem.ts'
import { bytesOf } from '../../../services/items/metadata/documents.ts'
import { findRevision, listRevisions, type Revision } from '../../../services/items/metadata/revisions.ts'
import { toRfc3339 } from '../../../time.ts'
export const formatOut = z.enum(FORMATS)

const revisionOut = z
  .object({
    revision: z.int(),
    url: z.url(),
    format: formatOut,
    content_type: z.string(),
    size: z.int(),
    sha256: z.string(),
    user: z.string().nullable(),
    service: z.string().nullable(),
    created_at: timeOut,
  })
  .meta({ id: 'Revision' })

export async function documentReply({ ctx, request }: Visit, revision: Revision): Promise<Response> {
  const etag = String(revision.number)
  if (isFresh(request, etag)) return notModified(etag)
  return contentReply(await bytesOf(ctx, revision), revision.contentType, etag)
}

const nameRevision = (_visit: ItemVisit, segment: string): { number: number } => ({
  number: /^\d{1,9}$/.test(segment) ? Number(segment) : 0,
})

const revision: Resource<ItemVisit & { number: number }> = {
  parameter: 'Counted from 1.',
  versioned: true,
  GET: operation({
    summary: 'Get one revision of the metadata, byte for byte',
    produces: [ANY_TYPE],
    allow: may('inspect'),
    load: ({ ctx, itemId, number }) => ctx.db.defer(findRevision(itemId, number)),
    async handle(visit, { loaded }) {
      const found = await loaded.get()
      if (!found) throw notFound('The item has no such revision.')
      return documentReply(visit, found)
    },
  }),
}

export const revisions: Resource<ItemVisit> = {
  lookup: param('revision', nameRevision, revision),
  GET: operation({
    summary: 'List the revisions of the metadata, oldest first',
    allow: may('inspect'),
    query: numberedPageQuery,
    output: listOut(revisionOut),
    load: ({ ctx, itemId }, { query }) => ctx.db.defer(listRevisions(itemId, query)),
    handle: async (visit, { loaded }) =>
      listReply(visit, await loaded.get(), (_visit, row) => ({
        revision: row.number,
        url: `${itemUrl(visit, visit.itemId)}/metadata/revisions/${row.number}`,
        format: row.format,
        content_type: row.contentType,
        size: row.size,
        sha256: row.sha256,
        user: row.userId,
        service: row.serviceId,
        created_at: toRfc3339(row.createdAt),
      })),
  }),
}
