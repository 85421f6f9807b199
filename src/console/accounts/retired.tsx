// Lists deleted users, groups and instruments. Each keeps its id when deleted, so that it can be restored.

import type { Child } from 'hono/jsx'
import { invalid } from '../../problem.ts'
import { type Kind, listRetired } from '../../services/retired-ids.ts'
import { Action } from '../forms/form.tsx'
import { Table } from '../ui/blocks.tsx'
import { Time } from '../ui/values.tsx'

const MAX_LISTED = 100

export const lastDeleted = (kind: Kind): ReturnType<typeof listRetired> => listRetired(kind, MAX_LISTED)

export const TAKEN = 'is taken. Choose another'

export function refuseDeleted(row: { deletedAt: number | null } | undefined): void {
  if (!row?.deletedAt) return
  throw invalid({
    pointer: '/id',
    detail: 'was deleted, and is not given out twice. Restore it under "Deleted", or choose another',
  })
}

interface Props {
  readonly rows: readonly { id: string; deletedAt: number }[]
  readonly pathOf: (id: string) => string
}

export const Deleted = ({ rows, pathOf }: Props): Child =>
  rows.length > 0 && (
    <details class="deleted">
      <summary>Deleted</summary>
      <Table
        rows={rows}
        empty=""
        columns={[
          { heading: 'Name', cell: ({ id }) => id },
          { heading: 'Deleted', cell: ({ deletedAt }) => <Time at={deletedAt} /> },
          {
            heading: 'Restore',
            kind: 'buttons',
            cell: ({ id }) => <Action to={`${pathOf(id)}/restore`} label="Restore" look="quiet" />,
          },
        ]}
      />
    </details>
  )
