import { bodyChunks, declaredLength } from '../../publisher/body.ts'
import { precondition } from '../../publisher/conditions.ts'
import { digestHeaders } from '../../publisher/digests.ts'
import { operation } from '../../publisher/operation.ts'
import { noContent } from '../../publisher/reply.ts'
import type { Resource } from '../../publisher/resource.ts'
import { ANY_TYPE } from '../../publisher/wire.ts'
import type { Saved } from '../../services/edits.ts'
import { putBytes } from '../../services/item-bytes.ts'
import type { Item } from '../../services/items.ts'
import { trashItem } from '../../services/trash.ts'
import { fileType } from '../content.ts'
import { savedReply } from '../replies.ts'
import { dataset } from './dataset.ts'
import { DOWNLOAD, download } from './download.ts'
import { fileTooLarge } from './limits.ts'
import { links } from './links.ts'
import { metadata } from './metadata.ts'
import { type ItemVisit, may, mayView } from './named-item.ts'
import { preview } from './preview.ts'
import { info, receiptOf, recordOut, writtenView } from './record.ts'
import { sharing } from './sharing.ts'

export function receiveBytes({ ctx, request, item }: ItemVisit): Promise<Saved<Item>> {
  const limit = ctx.config.MAX_PUT_BYTES
  const chunks = bodyChunks(request, limit, () => fileTooLarge(limit))
  const incoming = { chunks, length: declaredLength(request), contentType: fileType(request) }
  return putBytes(ctx, item, incoming, precondition(request))
}

export const item: Resource<ItemVisit> = {
  versioned: true,
  exports: { dataset, info, links, metadata, preview, sharing },
  GET: operation({
    summary: 'Download the bytes',
    ...DOWNLOAD,
    allow: mayView('read'),
    handle: (visit, { actor }) => download(visit, actor.item),
  }),
  PUT: operation({
    summary: 'Upload the bytes of a reserved item',
    headers: digestHeaders,
    accepts: { required: true, content: { [ANY_TYPE]: null } },
    allow: may('write'),
    output: recordOut,
    async handle(visit, { actor }) {
      const { row, created } = await receiveBytes(visit)
      const known = { ...receiptOf(row), content_type: created ? fileType(visit.request) : undefined }
      const json = writtenView(visit, actor.caller, row, known)
      return savedReply(created, { json, etag: row.sha256 ?? undefined })
    },
  }),
  DELETE: operation({
    summary: 'Move an item to the trash, or give a reservation up',
    allow: may('control'),
    async handle({ ctx, item, request }, { actor }) {
      await trashItem(ctx, actor.caller, item, precondition(request))
      return noContent()
    },
  }),
}
