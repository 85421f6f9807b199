import * as z from 'zod'
import { mediaType } from '../../contracts/content.ts'
import { resettable } from '../../contracts/fields.ts'
import { itemName } from '../../contracts/items/fields.ts'
import { type ItemVisit, may, mayView } from '../../contracts/items/named-item.ts'
import { itemUrl, recordOut, recordView, writtenView } from '../../contracts/items/record.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Item } from '../../db/schema/items.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { prefers } from '../../http/negotiate.ts'
import { operation } from '../../http/operation.ts'
import { respond } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import { UNKNOWN_TYPE } from '../../services/items/bytes/item-bytes.ts'
import { editItem } from '../../services/items/items.ts'
import { asSchemaOrg } from '../../services/items/schema-org.ts'

export const JSON_LD = 'application/ld+json'
const NEGOTIATED = { Vary: 'Accept' }

/** The item as schema.org JSON-LD, or `undefined` if the item is not public. */
export function schemaOrgResponse(visit: Visit, item: Item): Response | undefined {
  const json = asSchemaOrg(visit.origin, item, itemUrl(visit, item.id), visit.ctx.config.TIME_ZONE)
  return json && respond({ json, headers: { 'Content-Type': JSON_LD, ...NEGOTIATED } })
}

export const info: Resource<ItemVisit> = {
  versioned: true,
  GET: operation({
    summary: "Get an item's record",
    produces: [JSON_LD],
    allow: mayView('see'),
    output: recordOut,
    handle(visit, { actor: { item } }) {
      const dataset = prefers(visit.request, JSON_LD) ? schemaOrgResponse(visit, item) : undefined
      return dataset ?? { json: recordView(visit, item), etag: item.version, headers: NEGOTIATED }
    },
  }),
  PATCH: operation({
    summary: "Change an item's name or content type",
    allow: may('control'),
    body: json(
      z.strictObject({ name: itemName.optional(), content_type: resettable(mediaType, UNKNOWN_TYPE) }),
    ),
    output: recordOut,
    async handle(visit, { actor, body }) {
      const changes = { name: body.name, contentType: body.content_type }
      const item = await editItem(visit.ctx, actor.caller, visit.item, changes, precondition(visit.request))
      return { json: writtenView(visit, actor.caller, item, body), etag: item.version }
    },
  }),
}
