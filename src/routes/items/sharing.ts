import * as z from 'zod'
import { isPublic } from '../../auth/policy/item-policy.ts'
import { timeOut } from '../../contracts/fields.ts'
import { sharingIn } from '../../contracts/items/fields.ts'
import { type ItemVisit, may } from '../../contracts/items/named-item.ts'
import { itemUrl } from '../../contracts/items/record.ts'
import type { Ref } from '../../db/database.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { type Operation, operation } from '../../http/operation.ts'
import type { JsonReply } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import { type Changes, withChanges } from '../../services/edits.ts'
import { noSuchItem } from '../../services/items/items.ts'
import {
  findSharing,
  type SharedItem,
  type Sharing,
  share,
  sharingVersion,
} from '../../services/items/sharing.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'

const sharingOut = z
  .object({
    url: z.url(),
    users: z.array(z.string()),
    groups: z.array(z.string()),
    public_from: timeOut.nullable(),
    public: z.boolean(),
  })
  .meta({ id: 'Sharing' })

const sharingReply = (visit: ItemVisit, sharing: Sharing): JsonReply<z.infer<typeof sharingOut>> => ({
  json: {
    url: `${itemUrl(visit, visit.itemId)}/sharing`,
    users: [...sharing.users],
    groups: [...sharing.groups],
    public_from: toOptionalRfc3339(sharing.publicFrom),
    public: isPublic(sharing),
  },
  etag: `${sharingVersion(sharing)}.${isPublic(sharing) ? 'public' : 'private'}`,
})

const load = ({ ctx, itemId }: ItemVisit): Ref<SharedItem | undefined> => ctx.db.defer(findSharing(itemId))

const saving = (summary: string, unmentioned: Partial<Sharing>): Operation<ItemVisit> =>
  operation({
    summary,
    status: [200],
    allow: may('share'),
    body: json(sharingIn),
    output: sharingOut,
    load,
    async handle(visit, { actor, body, loaded }) {
      const given = { users: body.users, groups: body.groups, publicFrom: body.public_from }
      const changes = withChanges<Changes<Sharing>>(unmentioned, given)
      return sharingReply(
        visit,
        await share(visit.ctx, actor.caller, loaded, changes, precondition(visit.request)),
      )
    },
  })

export const sharing: Resource<ItemVisit> = {
  tag: TAGS.sharing,
  versioned: true,
  GET: operation({
    summary: 'See who else may read an item',
    allow: may('oversee'),
    output: sharingOut,
    load,
    async handle(visit, { loaded }) {
      const found = await loaded.get()
      if (!found) throw noSuchItem()
      return sharingReply(visit, found)
    },
  }),
  PUT: saving('Say who else may read an item', { users: [], groups: [], publicFrom: null }),
  PATCH: saving('Change part of who else may read an item', {}),
}
