import type { Child } from 'hono/jsx'
import * as z from 'zod'
import { itemName } from '../../../contracts/items/fields.ts'
import type { Item } from '../../../db/schema/items.ts'
import { defineForm } from '../../forms/define.ts'
import { Form } from '../../forms/form.tsx'
import { useScene } from '../../page.tsx'
import { itemPath } from '../../paths.ts'
import { Card, Facts } from '../../ui/blocks.tsx'
import { counted, formatBytes, Time } from '../../ui/values.tsx'
import { SearchLink } from '../common.tsx'
import { Fold } from './fold.tsx'

export const nameForm = defineForm(z.object({ name: itemName }), { name: { label: 'Name' } })

export function RecordCard({ item, mayRename }: { item: Item; mayRename: boolean }): Child {
  const { id, name, ownerId, serviceId, size, sha256, contentType, createdAt } = item
  const to = `${itemPath(id)}/name`
  const rows: [string, Child][] = [
    // Visitors and crawlers are not shown the owner, because a user's id may be an email address.
    ['Owner', useScene().viewer && <SearchLink q={`@owner=${ownerId}`}>{ownerId}</SearchLink>],
    ['Instrument', serviceId && <SearchLink q={`@service=${serviceId}`}>{serviceId}</SearchLink>],
    [size === null ? 'Begun' : 'Stored', <Time at={createdAt} />],
    ['Size', size !== null && <span title={counted(size, 'byte')}>{formatBytes(size)}</span>],
    ['Type', contentType],
    ['SHA-256', sha256 && <code>{sha256}</code>],
    ['Id', <code>{id}</code>],
  ]
  return (
    <Card title="Record">
      <Facts rows={rows.filter(([, value]) => value)} />
      {mayRename && (
        <Fold label="Rename" to={to}>
          <Form of={nameForm} to={to} values={{ name }} submit="Save the name" />
        </Fold>
      )}
    </Card>
  )
}
