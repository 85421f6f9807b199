import * as z from 'zod'
import type { Ref } from '../../db/database.ts'
import { bytes } from '../../publisher/body.ts'
import { isFresh, notModified, precondition } from '../../publisher/conditions.ts'
import { operation } from '../../publisher/operation.ts'
import type { Resource } from '../../publisher/resource.ts'
import { UNKNOWN_TYPE } from '../../services/item-bytes.ts'
import {
  bytesOf,
  findRevision,
  MAX_METADATA_BYTES,
  putMetadata,
  type Revision,
  stored,
} from '../../services/revisions.ts'
import { contentReply, fileType } from '../content.ts'
import { savedReply } from '../replies.ts'
import { type ItemVisit, may } from './named-item.ts'
import { itemUrl } from './record.ts'

const loadCurrent = ({ ctx, itemId }: ItemVisit): Ref<Revision | undefined> =>
  ctx.db.defer(findRevision(itemId))

export const metadata: Resource<ItemVisit> = {
  GET: operation({
    summary: 'Get the metadata document, byte for byte',
    allow: may('read'),
    load: loadCurrent,
    async handle({ ctx, request }, { loaded }) {
      const revision = stored(await loaded.get())
      const etag = String(revision.number)
      if (isFresh(request, etag)) return notModified(etag)
      return contentReply(await bytesOf(ctx, revision), revision.contentType, etag)
    },
  }),
  PUT: operation({
    summary: 'Store the metadata document as the instrument wrote it',
    allow: may('write'),
    body: bytes('A metadata document', MAX_METADATA_BYTES),
    output: z.object({ url: z.url(), revision: z.int() }),
    load: loadCurrent,
    async handle(visit, { actor, body, loaded }) {
      const { ctx, item, request } = visit
      const target = { item, current: loaded, precondition: precondition(request) }
      const content = { bytes: body, contentType: fileType(request) ?? UNKNOWN_TYPE }
      const { row, created } = await putMetadata(ctx, actor.caller, target, content)
      const json = { url: `${itemUrl(visit, actor.item.id)}/metadata`, revision: row.number }
      return savedReply(created, { json, etag: String(row.number) })
    },
  }),
}
