// An item's record: what the API and the console show of an item, apart from its bytes and its metadata.

import * as z from 'zod'
import type { Caller } from '../../auth/caller.ts'
import { userOf } from '../../auth/caller.ts'
import { mayUseItem } from '../../auth/policy/item-policy.ts'
import { STATES } from '../../db/enums.ts'
import type { Item } from '../../db/schema/items.ts'
import { type Changes, withChanges } from '../../services/edits.ts'
import { toOptionalRfc3339, toRfc3339 } from '../../time.ts'
import { timeOut, withheldOut } from '../fields.ts'
import type { Visit } from '../visit.ts'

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

export const secretUrl = ({ origin }: Visit, token: string): string => `${origin}/links/${token}`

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

/**
 * Placeholders for the members that a caller may not see. Each has its member's type, so that clients can
 * still parse the record.
 */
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

/**
 * The record as the answer to a write. A caller who may write but not see the item gets placeholders, except
 * for the members in `known`, which they sent themselves.
 */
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

/** An uploader is always told the size and hash of what arrived, to check before deleting their own copy. */
export const receiptOf = ({ size, sha256 }: Item): Known => ({ size, sha256 })
