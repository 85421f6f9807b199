// The resource of one item in the console: its page, and the handlers of the forms on that page.

import { isPublic } from '../../../auth/policy/item-policy.ts'
import { type ItemVisit, may } from '../../../contracts/items/named-item.ts'
import { secretUrl } from '../../../contracts/items/record.ts'
import type { Precondition } from '../../../db/revise.ts'
import type { Item } from '../../../db/schema/items.ts'
import type { Rule } from '../../../http/operation.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { conflict, Problem } from '../../../problem.ts'
import { getCredential, revoke } from '../../../services/accounts/sign-in/credentials.ts'
import { anyVersion } from '../../../services/edits.ts'
import { editItem, hasBytes, noSuchItem } from '../../../services/items/items.ts'
import { createLink } from '../../../services/items/links.ts'
import { findRevision, putMetadata } from '../../../services/items/metadata/revisions.ts'
import { findSharing, share, sharingVersion } from '../../../services/items/sharing.ts'
import { trashItem } from '../../../services/items/trash.ts'
import { goTo, type Notice } from '../../navigation.ts'
import { action, inSession, noFields, view } from '../../operations.ts'
import { itemPath, SEARCH, TRASH } from '../../paths.ts'
import { viewerOf } from '../../render.tsx'
import { counted } from '../../ui/values.tsx'
import { documentOf, metadataForm } from './metadata.tsx'
import { itemPage, itemQuery } from './page.tsx'
import { nameForm } from './record.tsx'
import { linkForm, publicFromOf, sharingForm } from './sharing.tsx'

const back = (visit: ItemVisit, notice: string | Notice): Response =>
  goTo(visit, itemPath(visit.itemId), notice)

const rename: Resource<ItemVisit> = {
  POST: action({
    summary: 'Rename an item',
    allow: may('control'),
    form: nameForm,
    page: itemPage,
    async act(visit, { caller }, { name }) {
      await editItem(visit.ctx, caller, visit.item, { name }, anyVersion)
      return back(visit, 'Renamed.')
    },
  }),
}

const metadata: Resource<ItemVisit> = {
  POST: action({
    summary: "Replace an item's metadata",
    allow: may('write'),
    form: metadataForm,
    page: itemPage,
    async act(visit, { caller }, { document: bytes, format }) {
      const { ctx, item, itemId } = visit
      const target = { item, current: ctx.db.defer(findRevision(itemId)), precondition: anyVersion }
      const { number, document } = await putMetadata(
        ctx,
        caller,
        target,
        await documentOf(ctx, bytes, format),
      )
      return back(
        visit,
        `Saved as revision ${number}, with ${counted(document.reading.fields.length, 'value')}.`,
      )
    },
  }),
}

const sharing: Resource<ItemVisit> = {
  POST: action({
    summary: 'Say who else may read an item',
    allow: may('share'),
    form: sharingForm,
    page: itemPage,
    async act(visit, { caller }, choices) {
      const row = visit.ctx.db.defer(findSharing(visit.itemId))
      const before = await row.get()
      if (!before) throw noSuchItem()
      // Check the version, or a form in an old tab could restore the access of someone removed since.
      const asShown: Precondition = (version) => {
        if (version !== choices.version)
          throw conflict(
            'stale_sharing',
            'Not saved: the sharing had been changed since you opened the page. This is how it stands now.',
          )
      }
      try {
        asShown(sharingVersion(before))
        const changes = {
          users: choices.users,
          groups: choices.groups,
          publicFrom: publicFromOf(choices, before),
        }
        const after = await share(visit.ctx, caller, row, changes, asShown)
        return back(visit, `The sharing is saved. The item is ${isPublic(after) ? 'public' : 'not public'}.`)
      } catch (error) {
        if (!(error instanceof Problem) || error.code !== 'stale_sharing') throw error
        return back(visit, { text: error.message, tone: 'warn' })
      }
    },
  }),
}

const revokeLink: Resource<ItemVisit & { link: string }> = {
  POST: action({
    summary: 'Revoke a secret link',
    allow: may('control'),
    form: noFields,
    page: itemPage,
    async act(visit, { caller }) {
      const { ctx, itemId, link } = visit
      await revoke(ctx, caller, await getCredential(ctx, { kind: 'link', item: itemId }, link))
      return back(visit, 'The link no longer works.')
    },
  }),
}

const links: Resource<ItemVisit> = {
  lookup: param('link', (_visit: ItemVisit, link: string) => ({ link }), { exports: { revoke: revokeLink } }),
  POST: action({
    summary: 'Make a secret link',
    allow: may('share'),
    form: linkForm,
    page: itemPage,
    async act(visit, { caller }, { name, expires_at }) {
      const { token } = await createLink(visit.ctx, caller, visit.itemId, { name, expiresAt: expires_at })
      return back(visit, {
        text: 'Copy the link now. It is not shown again.',
        secret: secretUrl(visit, token),
      })
    },
  }),
}

const remove: Resource<ItemVisit> = {
  POST: action({
    summary: 'Move an item to the trash',
    allow: may('control'),
    form: noFields,
    page: itemPage,
    async act(visit, { caller, item }) {
      await trashItem(visit.ctx, caller, visit.item, anyVersion)
      return hasBytes(item)
        ? goTo(visit, TRASH, `Moved to the trash: ${item.name}`)
        : goTo(visit, SEARCH, `Given up: ${item.name}`)
    },
  }),
}

const readers: Rule<ItemVisit, { item: Item }> = {
  who: 'whoever may read the item, signed in; anyone, once it is public',
  async check(visit) {
    await viewerOf(visit)
    const item = await visit.item.get()
    return item && isPublic(item) ? { item } : inSession(may('read')).check(visit)
  },
}

export const item: Resource<ItemVisit> = {
  exports: { delete: remove, links, metadata, name: rename, sharing },
  GET: view({ summary: "Show an item's page", allow: readers, open: true, query: itemQuery, page: itemPage }),
}
