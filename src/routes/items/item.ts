import { fileType } from '../../contracts/content.ts'
import { type ItemVisit, may, mayView } from '../../contracts/items/named-item.ts'
import { receiptOf, recordOut, writtenView } from '../../contracts/items/record.ts'
import { fileTooLarge } from '../../contracts/items/upload-form.ts'
import { savedReply } from '../../contracts/replies.ts'
import type { Item } from '../../db/schema/items.ts'
import { bodyChunks, declaredLength } from '../../http/bodies/body.ts'
import { digestHeaders } from '../../http/bodies/digests.ts'
import { precondition } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import { noContent } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import { ANY_TYPE } from '../../http/wire.ts'
import type { Saved } from '../../services/edits.ts'
import { putBytes } from '../../services/items/bytes/item-bytes.ts'
import { requireBytes } from '../../services/items/items.ts'
import { UploadReader } from '../../services/items/metadata/own-file.ts'
import { trashItem } from '../../services/items/trash.ts'
import { DOWNLOAD, download } from './download.ts'
import { links } from './links.ts'
import { fileOut, fileView } from './metadata/field-view.ts'
import { metadata } from './metadata/metadata.ts'
import { preview, thumbnail } from './preview.ts'
import { info } from './record.ts'
import { schemaOrg } from './schema-org.ts'
import { sharing } from './sharing.ts'

export function receiveBytes({ ctx, request, item }: ItemVisit, reader?: UploadReader): Promise<Saved<Item>> {
  const limit = ctx.config.MAX_PUT_BYTES
  const chunks = bodyChunks(request, limit, () => fileTooLarge(limit))
  const incoming = {
    chunks: reader?.watch(chunks) ?? chunks,
    length: declaredLength(request),
    contentType: fileType(request),
  }
  return putBytes(ctx, item, incoming, precondition(request))
}

export const item: Resource<ItemVisit> = {
  versioned: true,
  exports: { dataset: schemaOrg, info, links, metadata, preview, sharing, thumbnail },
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
    output: recordOut.extend({ file: fileOut }).meta({ id: 'FilledItem' }),
    async handle(visit, { actor }) {
      const reader = new UploadReader()
      const { row, created } = await receiveBytes(visit, reader)
      const known = { ...receiptOf(row), content_type: created ? fileType(visit.request) : undefined }
      const file = fileView(await reader.read(visit.ctx, requireBytes(row)))
      const json = { ...writtenView(visit, actor.caller, row, known), file }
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
