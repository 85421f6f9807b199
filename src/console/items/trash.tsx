import type { KnownCaller } from '../../auth/caller.ts'
import { mayListTrash } from '../../auth/policy/item-policy.ts'
import { mayInTrash, nameTrashed, type TrashVisit } from '../../contracts/items/named-item.ts'
import { numberedPageQuery } from '../../contracts/lists.ts'
import { rule } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { PageRequest } from '../../db/page.ts'
import { param, type Resource } from '../../http/resource.ts'
import { listTrash, purgeItem, restoreItem, TRASHED_FOR } from '../../services/items/trash.ts'
import { DAY } from '../../time.ts'
import { Action } from '../forms/form.tsx'
import { goTo } from '../navigation.ts'
import { action, noFields, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { itemPath, TRASH } from '../paths.ts'
import { More, Table } from '../ui/blocks.tsx'
import { formatBytes, Time } from '../ui/values.tsx'

async function page({ ctx }: Visit, caller: KnownCaller, query: PageRequest<number>): Promise<Page> {
  const { rows, next } = await ctx.db.read(listTrash(caller, query))
  return {
    title: 'Trash',
    lead: `A deleted item waits here for ${TRASHED_FOR / DAY} days, and still counts against its owner's quota.`,
    body: (
      <>
        <Table
          rows={rows}
          columns={[
            { heading: 'Name', cell: ({ name }) => <span class="name">{name}</span> },
            { heading: 'Owner', cell: ({ ownerId }) => ownerId },
            { heading: 'Kept until', cell: ({ expiresAt }) => <Time at={expiresAt} /> },
            { heading: 'Size', kind: 'number', cell: ({ size }) => formatBytes(size ?? 0) },
            {
              heading: 'Actions',
              kind: 'buttons',
              cell: ({ id }) => (
                <div class="row">
                  <Action to={`${TRASH}/${id}/restore`} label="Restore" />
                  <Action
                    to={`${TRASH}/${id}/purge`}
                    label="Delete for good"
                    look="quiet"
                    confirm="Nobody can bring it back."
                  />
                </div>
              ),
            },
          ]}
          empty="The trash is empty."
        />
        <More path={TRASH} cursor={next} />
      </>
    ),
  }
}

const button = {
  allow: mayInTrash('control'),
  form: noFields,
  page: (visit: Visit, { caller }: { caller: KnownCaller }) =>
    page(visit, caller, numberedPageQuery.parse({})),
}

const trashed: Resource<TrashVisit> = {
  exports: {
    restore: {
      POST: action({
        ...button,
        summary: 'Take an item back out of the trash',
        async act(visit, { caller }) {
          const { id } = await restoreItem(visit.ctx, caller, visit.item)
          return goTo(visit, itemPath(id), 'Restored, and shared as it was before.')
        },
      }),
    },
    purge: {
      POST: action({
        ...button,
        summary: 'Delete an item for good',
        async act(visit, { caller, item }) {
          await purgeItem(visit.ctx, caller, visit.item)
          return goTo(visit, TRASH, `Deleted for good: ${item.name}`)
        },
      }),
    },
  },
}

export const trash: Resource<Visit> = {
  lookup: param('id', nameTrashed, trashed),
  GET: view({
    summary: 'Show the trash',
    allow: rule('a user', mayListTrash),
    query: numberedPageQuery,
    page,
  }),
}
