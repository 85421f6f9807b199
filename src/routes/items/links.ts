// Secret links: managing them at /data/{id}/links, and downloading through one at /links/{token}.

import * as z from 'zod'
import type { KnownCaller } from '../../auth/caller.ts'
import type { ItemUse } from '../../auth/policy/item-policy.ts'
import { linkIn } from '../../contracts/items/fields.ts'
import { type ItemVisit, may } from '../../contracts/items/named-item.ts'
import { secretUrl } from '../../contracts/items/record.ts'
import { secretReply } from '../../contracts/replies.ts'
import { nameToken, type Visit } from '../../contracts/visit.ts'
import type { Item } from '../../db/schema/items.ts'
import { json } from '../../http/bodies/body.ts'
import { operation, type Rule } from '../../http/operation.ts'
import { param, type Resource } from '../../http/resource.ts'
import { createLink, followLink } from '../../services/items/links.ts'
import { credentialList, credentialOut, credentialView } from '../accounts/credential-lists.ts'
import { TAGS } from '../tags.ts'
import { DOWNLOAD, download } from './download.ts'

function callersWhoMay(use: ItemUse): Rule<ItemVisit, KnownCaller> {
  const { who, check } = may(use)
  return { who, check: async (visit) => (await check(visit)).caller }
}

export const links: Resource<ItemVisit> = {
  tag: TAGS.sharing,
  ...credentialList<ItemVisit>({
    noun: 'link',
    parameter: 'link',
    read: callersWhoMay('oversee'),
    end: callersWhoMay('control'),
    holder: async ({ itemId }) => ({ kind: 'link', item: itemId }),
  }),
  POST: operation({
    summary: "Make a secret URL of an item's bytes",
    status: [201],
    allow: callersWhoMay('share'),
    body: json(linkIn),
    output: credentialOut.extend({ info_url: z.url() }),
    async handle(visit, { actor, body }) {
      const request = { name: body.name, expiresAt: body.expires_at }
      const { token, credential } = await createLink(visit.ctx, actor, visit.itemId, request)
      const view = credentialView(visit, credential)
      return secretReply({ ...view, url: secretUrl(visit, token), info_url: view.url }, view.url)
    },
  }),
}

const holders: Rule<Visit & { token: string }, Item> = {
  who: 'whoever has the link',
  schemes: ['none'],
  check: ({ ctx, token }) => followLink(ctx, token),
}

export const secretLinks: Resource<Visit> = {
  tag: TAGS.sharing,
  lookup: param('token', nameToken, {
    versioned: true,
    GET: operation({
      summary: 'Download the bytes behind a secret link',
      ...DOWNLOAD,
      allow: holders,
      async handle(visit, { actor }) {
        const response = await download(visit, actor)
        response.headers.set('X-Robots-Tag', 'noindex')
        return response
      },
    }),
  }),
}
