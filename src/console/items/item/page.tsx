import { raw } from 'hono/html'
import type { Child } from 'hono/jsx'
import * as z from 'zod'
import { ANONYMOUS } from '../../../auth/caller.ts'
import { type ItemUse, isPublic, mayUseItem } from '../../../auth/policy/item-policy.ts'
import type { ItemVisit } from '../../../contracts/items/named-item.ts'
import { itemUrl } from '../../../contracts/items/record.ts'
import { pageQuery } from '../../../contracts/lists.ts'
import type { Item } from '../../../db/schema/items.ts'
import { listCredentials } from '../../../services/accounts/sign-in/credentials.ts'
import { hasBytes } from '../../../services/items/items.ts'
import { findRevision, listRevisions } from '../../../services/items/metadata/revisions.ts'
import { readSources } from '../../../services/items/metadata/sources.ts'
import { asSchemaOrg, landingUrl } from '../../../services/items/schema-org.ts'
import { findSharing } from '../../../services/items/sharing.ts'
import { Action } from '../../forms/form.tsx'
import type { Page } from '../../page.tsx'
import { itemPath, SEARCH } from '../../paths.ts'
import { viewerOf } from '../../render.tsx'
import { Badge, Time } from '../../ui/values.tsx'
import { previewOf } from '../preview/preview.tsx'
import { fieldsQuery } from './fields.tsx'
import { Metadata, Revisions } from './metadata.tsx'
import { RecordCard } from './record.tsx'
import { LinksCard, SharingCard } from './sharing.tsx'

const ENTRIES_SHOWN = 10

/** Unknown parameters are ignored, because other sites add their own to links to a public item. */
export const itemQuery = fieldsQuery.extend({
  /** The newest revision to list. */
  revision: z.coerce.number().int().min(1).optional().catch(undefined),
  links: pageQuery.shape.cursor,
})

/** Escapes `<`, so that an item's name cannot close the script element. */
const LinkedData = ({ json }: { json: object }): Child => (
  <script type="application/ld+json">{raw(JSON.stringify(json).replaceAll('<', '\\u003c'))}</script>
)

const Buttons = ({ item, mayDelete }: { item: Item; mayDelete: boolean }): Child => (
  <>
    {mayDelete &&
      (hasBytes(item) ? (
        <Action to={`${itemPath(item.id)}/delete`} label="Move to the trash" />
      ) : (
        <Action
          to={`${itemPath(item.id)}/delete`}
          label="Give it up"
          confirm="What has arrived so far is dropped."
        />
      ))}
    {hasBytes(item) && (
      <a class="button primary" href={`/data/${item.id}`}>
        Download
      </a>
    )}
  </>
)

export async function itemPage(
  visit: ItemVisit,
  { item }: { item: Item },
  query: z.infer<typeof itemQuery> = itemQuery.parse({}),
): Promise<Page> {
  const { ctx, origin } = visit
  const { id } = item
  const caller = (await viewerOf(visit)) ?? ANONYMOUS
  const may = (use: ItemUse): boolean => mayUseItem(caller, use, item)
  const newest = Math.min(item.revision, query.revision ?? item.revision)
  const listed = { limit: Math.min(newest, ENTRIES_SHOWN) || 1, cursor: Math.max(0, newest - ENTRIES_SHOWN) }
  const linksListed = { limit: ENTRIES_SHOWN, cursor: query.links }

  const refs = {
    current: ctx.db.defer(findRevision(id)),
    revisions: may('inspect') ? ctx.db.defer(listRevisions(id, listed)) : undefined,
    sharing: may('oversee') ? ctx.db.defer(findSharing(id)) : undefined,
    links: may('oversee')
      ? ctx.db.defer(listCredentials({ kind: 'link', item: id }, linksListed))
      : undefined,
  }
  const [sources, revisions, sharing, links, preview] = await Promise.all([
    refs.current.get().then((current) => readSources(ctx, item, current, true)),
    refs.revisions?.get(),
    refs.sharing?.get(),
    refs.links?.get(),
    previewOf(visit, item),
  ])
  const dataset = asSchemaOrg(origin, item, itemUrl(visit, id), visit.ctx.config.TIME_ZONE)

  return {
    title: item.name,
    back: ['Data', SEARCH],
    lead: isPublic(item) && <Badge tone="good">Public</Badge>,
    actions: <Buttons item={item} mayDelete={may('control')} />,
    indexable: dataset !== undefined,
    head: dataset && (
      <>
        <link rel="canonical" href={landingUrl(origin, id)} />
        <LinkedData json={dataset} />
      </>
    ),
    body: (
      <>
        {!hasBytes(item) && (
          <div class="notice warn">
            <p>
              The file has not arrived yet, so keep your copy. Unless more of it comes, this item is removed
              on <Time at={item.expiresAt} />.
            </p>
          </div>
        )}
        <div class="split">
          <div class="stack">
            {preview}
            <Metadata item={item} sources={sources} query={query} />
          </div>
          <div class="stack">
            <RecordCard item={item} mayRename={may('control')} />
            {sharing && <SharingCard sharing={sharing} mayShare={may('share')} />}
            {links && <LinksCard id={id} links={links} mayShare={may('share')} />}
            {revisions && <Revisions item={item} rows={revisions.rows} mayWrite={may('write')} />}
          </div>
        </div>
      </>
    ),
  }
}
