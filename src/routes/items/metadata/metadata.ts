import * as z from 'zod'
import { fileType } from '../../../contracts/content.ts'
import { flag } from '../../../contracts/fields.ts'
import { type ItemVisit, may, mayView } from '../../../contracts/items/named-item.ts'
import { itemUrl } from '../../../contracts/items/record.ts'
import { mergePatchBody } from '../../../contracts/patch-body.ts'
import { savedReply } from '../../../contracts/replies.ts'
import type { Ref } from '../../../db/database.ts'
import { bytes } from '../../../http/bodies/body.ts'
import { precondition } from '../../../http/conditions.ts'
import { operation } from '../../../http/operation.ts'
import type { JsonReply } from '../../../http/reply.ts'
import type { Resource } from '../../../http/resource.ts'
import { ANY_TYPE } from '../../../http/wire.ts'
import { hasBytes } from '../../../services/items/items.ts'
import { analyse } from '../../../services/items/metadata/documents.ts'
import {
  findRevision,
  type MetadataTarget,
  patchMetadata,
  putMetadata,
  putMetadataOnce,
  type Revised,
  type Revision,
  requireRevision,
} from '../../../services/items/metadata/revisions.ts'
import { readSources } from '../../../services/items/metadata/sources.ts'
import { MAX_METADATA_BYTES } from '../../../shared/pairing.ts'
import { instantsIn } from '../../../shared/time-zone.ts'
import { fieldOut, fieldView } from './field-view.ts'
import { documentReply, formatOut, revisions } from './revisions.ts'

const loadCurrent = ({ ctx, itemId }: ItemVisit): Ref<Revision | undefined> =>
  ctx.db.defer(findRevision(itemId))

const targetOf = ({ item, request }: ItemVisit, current: Ref<Revision | undefined>): MetadataTarget => ({
  item,
  current,
  precondition: precondition(request),
})

export const revisedOut = z
  .object({
    url: z.url(),
    revision: z.int(),
    format: formatOut,
    fields: z.int(),
    warnings: z.array(z.string()),
  })
  .meta({ id: 'StoredMetadata' })

export function revisedView(
  url: string,
  { number, document }: Omit<Revised, 'created'>,
): z.infer<typeof revisedOut> {
  const { format, fields, warnings } = document.reading
  return {
    url: `${url}/metadata`,
    revision: number,
    format,
    fields: fields.length,
    warnings: [...warnings],
  }
}

const revisedReply = (visit: ItemVisit, revised: Revised): JsonReply<z.infer<typeof revisedOut>> =>
  savedReply(revised.created, {
    json: revisedView(itemUrl(visit, visit.itemId), revised),
    etag: String(revised.number),
  })

const fields: Resource<ItemVisit> = {
  GET: operation({
    summary: 'List the fields that search sees in the file and its metadata',
    allow: mayView('read'),
    load: loadCurrent,
    output: z.object({ items: z.array(fieldOut), next: z.null(), warnings: z.array(z.string()) }),
    async handle({ ctx }, { actor: { item }, loaded }) {
      const current = await loaded.get()
      const sources = await readSources(ctx, item, hasBytes(item) ? current : requireRevision(current))
      const instantOf = instantsIn(ctx.config.TIME_ZONE)
      const items = sources.flatMap(({ fields, source }) =>
        fields.map((field) => ({ ...fieldView(field, instantOf), source })),
      )
      return { json: { items, next: null, warnings: sources.flatMap(({ warnings }) => warnings) } }
    },
  }),
}

export const metadata: Resource<ItemVisit> = {
  versioned: true,
  exports: { fields, revisions },
  GET: operation({
    summary: 'Get the metadata document, byte for byte',
    produces: [ANY_TYPE],
    allow: mayView('read'),
    load: loadCurrent,
    handle: async (visit, { loaded }) => documentReply(visit, requireRevision(await loaded.get())),
  }),
  PUT: operation({
    summary: 'Store the metadata document as the instrument wrote it',
    allow: may('write'),
    query: z.object({ once: flag.describe('Refuse a document that a later revision has replaced.') }),
    body: bytes('A metadata document', MAX_METADATA_BYTES),
    output: revisedOut,
    load: loadCurrent,
    async handle(visit, { actor, query, body, loaded }) {
      const document = await analyse(visit.ctx, body, fileType(visit.request))
      const put = query.once ? putMetadataOnce : putMetadata
      return revisedReply(visit, await put(visit.ctx, actor.caller, targetOf(visit, loaded), document))
    },
  }),
  PATCH: operation({
    summary: 'Change members of a JSON metadata document',
    status: [200, 201],
    allow: may('write'),
    body: mergePatchBody(MAX_METADATA_BYTES),
    output: revisedOut,
    load: loadCurrent,
    handle: async (visit, { actor, body, loaded }) =>
      revisedReply(visit, await patchMetadata(visit.ctx, actor.caller, targetOf(visit, loaded), body)),
  }),
}
