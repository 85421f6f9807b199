// Uploads for XML-RPC clients. `get_cache_location` reserves an item and returns a secret URL under /cache,
// to which the client PUTs the bytes without any other credential.

import { type ItemVisit, may, nameItem } from '../../contracts/items/named-item.ts'
import { recordOut, recordView } from '../../contracts/items/record.ts'
import { savedReply } from '../../contracts/replies.ts'
import { storers } from '../../contracts/rules.ts'
import { nameToken, presenting, type Visit } from '../../contracts/visit.ts'
import { operation, type Rule } from '../../http/operation.ts'
import { param, type Resource } from '../../http/resource.ts'
import { ANY_TYPE } from '../../http/wire.ts'
import { anyVersion } from '../../services/edits.ts'
import { createUploadLink, followUploadLink } from '../../services/items/bytes/upload-links.ts'
import { findItem, reserve } from '../../services/items/items.ts'
import type { Document } from '../../services/items/metadata/documents.ts'
import { findRevision, putMetadata } from '../../services/items/metadata/revisions.ts'
import { receiveBytes } from '../items/item.ts'

/** Reserves an item, and returns a secret URL for its bytes. `describe` runs only after the access check. */
export async function newCacheLocation(
  visit: Visit,
  name: string | undefined,
  describe: () => Promise<Document | undefined>,
): Promise<string> {
  const { ctx, origin } = visit
  const caller = await storers.check(visit)
  const document = await describe()
  const { row: reserved } = await reserve(ctx, caller, { name })
  if (document) {
    const [item, current] = [ctx.db.defer(findItem(reserved.id)), ctx.db.defer(findRevision(reserved.id))]
    await putMetadata(ctx, caller, { item, current, precondition: anyVersion }, document)
  }
  // The URL is made last, so that it never exists for an item that lacks its metadata.
  return `${origin}/cache/${await createUploadLink(ctx, caller, reserved)}`
}

const holders: Rule<Visit & { token: string }, ItemVisit> = {
  who: 'whoever has the URL, while its maker may write the item',
  schemes: ['none'],
  async check(visit) {
    const { itemId, maker } = await followUploadLink(visit.ctx, visit.token)
    const asMaker = presenting(visit, maker)
    const atItem = { ...asMaker, ...nameItem(asMaker, itemId) }
    await may('write').check(atItem)
    return atItem
  },
}

/** Enough to check that the bytes are safe. The URL's holder learns nothing else about the item. */
const receiptOut = recordOut
  .pick({ id: true, url: true, state: true, size: true, sha256: true })
  .meta({ id: 'Receipt' })

export const cache: Resource<Visit> = {
  lookup: param('token', nameToken, {
    PUT: operation({
      summary: "Upload the bytes of the item that XML-RPC's get_cache_location reserved",
      allow: holders,
      accepts: { required: true, content: { [ANY_TYPE]: null } },
      output: receiptOut,
      async handle(visit, { actor }) {
        const { row, created } = await receiveBytes(actor)
        const { id, url, state, size, sha256 } = recordView(visit, row)
        return savedReply(created, { json: { id, url, state, size, sha256 }, etag: row.sha256 ?? undefined })
      },
    }),
  }),
}
