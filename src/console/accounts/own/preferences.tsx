import type { Person } from '../../../auth/caller.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { listPreferences, MAX_PREFERENCES_PER_USER } from '../../../services/accounts/preferences.ts'
import { view } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { Card, Table } from '../../ui/blocks.tsx'
import { formatBytes, Time } from '../../ui/values.tsx'
import { accountPage, oneself } from './frame.tsx'
import { namePreference, PREFERENCES, preference, preferencePath } from './preference.tsx'

async function page({ ctx: { db } }: Visit, { userId }: Person): Promise<Page> {
  const lists = (['application', 'service'] as const).map((kind) =>
    db.defer(listPreferences(userId, kind, { limit: MAX_PREFERENCES_PER_USER })),
  )
  const pages = await Promise.all(lists.map((list) => list.get()))
  return accountPage(
    PREFERENCES,
    <Card title="Preferences">
      <Table
        rows={pages.flatMap(({ rows }) => rows)}
        empty="None yet. An instrument saves your settings here, and has them ready the next time you sign in."
        columns={[
          { heading: 'For', cell: (row) => <a href={preferencePath(row)}>{row.name}</a> },
          {
            heading: 'Used by',
            cell: ({ kind }) => (kind === 'service' ? 'That instrument' : 'That software, on any instrument'),
          },
          { heading: 'Size', kind: 'number', cell: ({ size }) => formatBytes(size) },
          { heading: 'Changed', cell: ({ updatedAt }) => <Time at={updatedAt} /> },
        ]}
      />
    </Card>,
  )
}

export const preferences: Resource<Visit> = {
  lookup: param('name', namePreference, preference),
  GET: view({ summary: 'List your preferences', allow: oneself, page }),
}
