import * as z from 'zod'
import type { Caller } from '../../auth/caller.ts'
import { userOf } from '../../auth/caller.ts'
import { mayUseItem } from '../../auth/policy/item-policy.ts'
import { mediaType } from '../../contracts/content.ts'
import { line, resettable, timeOut, withheldOut } from '../../contracts/fields.ts'
import { type ItemVisit, may, mayView } from '../../contracts/items/named-item.ts'
import type { Visit } from '../../contracts/visit.ts'
import { STATES } from '../../db/enums.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { prefers } from '../../http/negotiate.ts'
import { operation } from '../../http/operation.ts'
import { respond } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import { type Changes, withChanges } from '../../services/edits.ts'
import { UNKNOWN_TYPE } from '../../services/items/bytes/item-bytes.ts'
import { editItem, type Item } from '../../services/items/items.ts'
import { asSchemaOrg } from '../../services/items/schema-org.ts'
import { toOptionalRfc3339, toRfc3339 } from '../../time.ts'

/** Kept exactly as given. Whoever saves an item under its name must not be led out of their folder. */
export const itemName = line(1024)
  .min(1, 'must not be empty')
  .refine(
    (name) =>
      !/^[a-z]:[/\\]/i.test(name) && name.split(/[/\\]/).every((part) => !['', '.', '..'].includes(part)),
    'must be a file name or a relative path, without empty, . or .. parts',
  )

export const recordOut = z
  .object({
    id: z.string(),
    url: z.url(),
    name: z.string(),
    state: z.enum(STATES).describe('Only when it is `complete` are the bytes safe here.'),
    size: z.int().nullable(),
    sha256: z.string().nullable().describe('Of the stored bytes, in hex.'),
    content_type: z.string().nullable(),
    owner: z.string(),
    service: z.string().nullable(),
    created_at: timeOut,
    expires_at: timeOut.nullable(),
    public_from: timeOut.nullable(),
    info_url: z.url(),
    metadata_url: z.url(),
    withheld: withheldOut,
  })
  .meta({ id: 'Item' })

export const itemUrl = ({ origin }: Visit, id: string): string => `${origin}/data/${id}`

export function recordView(visit: Visit, item: Item): z.infer<typeof recordOut> {
  const { id, name, state, size, sha256 } = item
  const url = itemUrl(visit, id)
  return {
    id,
    url,
    name,
    state,
    size,
    sha256,
    content_type: item.contentType,
    owner: item.ownerId,
    service: item.serviceId,
    created_at: toRfc3339(item.createdAt),
    expires_at: toOptionalRfc3339(item.expiresAt),
    public_from: toOptionalRfc3339(item.publicFrom),
    info_url: `${url}/info`,
    metadata_url: `${url}/metadata`,
  }
}

/** What stands in for a member that the caller may not know. Each has its member's type, so that clients parse it. */
const BLANKS = {
  name: '',
  size: null,
  sha256: null,
  content_type: null,
  owner: '',
  service: null,
  created_at: toRfc3339(0),
  expires_at: null,
  public_from: null,
}

type Known = Changes<Pick<z.infer<typeof recordOut>, keyof typeof BLANKS>>

/** The answer to a write. A caller who may not see the record gets only `known`, which their request holds. */
export function writtenView(
  visit: Visit,
  caller: Caller,
  item: Item,
  known: Known,
): z.infer<typeof recordOut> {
  const record = recordView(visit, item)
  if (mayUseItem(caller, 'see', item)) return record
  const told: Known = { owner: item.ownerId === userOf(caller) ? item.ownerId : undefined, ...known }
  const withheld = Object.keys(BLANKS).filter((member) => told[member as keyof Known] === undefined)
  return { ...withChanges<typeof record>({ ...record, ...BLANKS }, told), withheld }
}

/** Whoever sends bytes must learn what has arrived, since they will delete their copy. */
export const receiptOf = ({ size, sha256 }: Item): Known => ({ size, sha256 })

export const JSON_LD = 'application/ld+json'
const NEGOTIATED = { Vary: 'Accept' }

/** Only a public item has one. */
export function schemaOrgResponse(visit: Visit, item: Item): Response | undefined {
  const json = asSchemaOrg(visit.origin, item, itemUrl(visit, item.id))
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
