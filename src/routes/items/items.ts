// The /data collection. GET searches the items, and POST stores a file or reserves an item for a later PUT.

import * as z from 'zod'
import type { KnownCaller } from '../../auth/caller.ts'
import { nameItem } from '../../contracts/items/named-item.ts'
import { receiptOf, recordOut, recordView, writtenView } from '../../contracts/items/record.ts'
import { readUploadForm, uploadFields, uploadParts } from '../../contracts/items/upload-form.ts'
import { storers } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Item } from '../../db/schema/items.ts'
import { bodyChunks } from '../../http/bodies/body.ts'
import { isMultipart } from '../../http/bodies/multipart.ts'
import { operation } from '../../http/operation.ts'
import { created } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import { invalid, unreadable } from '../../problem.ts'
import { storeItem } from '../../services/items/bytes/one-step.ts'
import { requireBytes, reserve } from '../../services/items/items.ts'
import { UploadReader } from '../../services/items/metadata/own-file.ts'
import { searchItems } from '../search/results.ts'
import { TAGS } from '../tags.ts'
import { item } from './item.ts'
import { fileOut, fileView } from './metadata/field-view.ts'
import { revisedOut, revisedView } from './metadata/metadata.ts'

const MAX_KEY_CHARS = 255

function idempotencyKeyOf({ headers }: Request): string | undefined {
  // The draft standard quotes the key, and most clients do not.
  const key = headers.get('Idempotency-Key')?.replace(/^"(.*)"$/, '$1')
  if (key === undefined || (key !== '' && key.length <= MAX_KEY_CHARS)) return key
  throw unreadable('bad_idempotency_key', `Idempotency-Key must have 1 to ${MAX_KEY_CHARS} characters.`)
}

/** Refuses a body that is not a form. Answering 201 would make the sender believe that it had been stored. */
async function refuseBody(request: Request): Promise<void> {
  const detail =
    'Nothing was stored. Send a form (curl -F data=@FILE), or POST without a body and PUT the bytes to the URL that it gives.'
  await bodyChunks(request, 0, () => unreadable('unexpected_body', detail)).next()
}

/**
 * The answer to a retry. The item may have been changed since the first request, so a caller who may not see
 * the item is told only what they sent.
 */
const replayedView = (
  visit: Visit,
  caller: KnownCaller,
  item: Item,
  sent: { readonly name?: string | undefined },
): z.infer<typeof recordOut> =>
  writtenView(visit, caller, item, { ...receiptOf(item), name: sent.name, owner: item.ownerId })

export const items: Resource<Visit> = {
  tag: TAGS.store,
  lookup: param('id', nameItem, item),
  GET: searchItems,
  POST: operation({
    summary: 'Store a file with its metadata in one step, or without a body reserve an item',
    status: [201],
    accepts: { required: false, content: { 'multipart/form-data': uploadParts } },
    headers: z.object({
      'Idempotency-Key': z
        .string()
        .min(1)
        .max(MAX_KEY_CHARS)
        .optional()
        .describe('A retry with the same key gets the first item, and stores no second one.'),
    }),
    gives: { 'Idempotent-Replayed': '`true` if an earlier request with this key stored the item.' },
    allow: storers,
    query: uploadFields,
    output: recordOut.extend({ metadata: revisedOut.optional(), file: fileOut }).meta({ id: 'StoredItem' }),
    async handle(visit, { actor, query }) {
      const { ctx, request } = visit
      const idempotencyKey = idempotencyKeyOf(request)
      if (!isMultipart(request)) {
        await refuseBody(request)
        if (query.sha256)
          throw invalid({ pointer: '/sha256', detail: 'is for a form; give the PUT a Repr-Digest' })
        const { row, created: isNew } = await reserve(ctx, actor, { ...query, idempotencyKey })
        return created(isNew ? recordView(visit, row) : replayedView(visit, actor, row, query))
      }
      const [form, reader] = [await readUploadForm(visit, query), new UploadReader()]
      const incoming = { ...form.incoming, chunks: reader.watch(form.incoming.chunks) }
      const { item, sent, replayed } = await storeItem(ctx, actor, { ...form, incoming, idempotencyKey })
      const file = fileView(await reader.read(ctx, requireBytes(item)))
      const { document } = sent
      const view = replayed ? replayedView(visit, actor, item, sent) : recordView(visit, item)
      const reply = created({
        ...view,
        file,
        metadata: document && revisedView(view.url, { number: 1, document }),
      })
      return { ...reply, headers: { ...reply.headers, ...(replayed && { 'Idempotent-Replayed': 'true' }) } }
    },
  }),
}
