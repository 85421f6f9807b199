// The cards that show a user's storage and groups, on their own account page and on the admin's page for
// them.

import type { Child } from 'hono/jsx'
import type { Membership } from '../../../services/accounts/memberships.ts'
import type { User } from '../../../services/accounts/users.ts'
import { allowanceFor } from '../../../services/items/usage/allowance.ts'
import type { Usage } from '../../../services/items/usage/quota.ts'
import { dataPath } from '../../paths.ts'
import { Card } from '../../ui/blocks.tsx'
import { formatBytes, Time } from '../../ui/values.tsx'

export function Storage({ user: { id, quotaBytes }, usage }: { user: User; usage: Usage }): Child {
  const used = usage.stored + usage.uploading
  const allowance = allowanceFor(quotaBytes)
  return (
    <Card title="Storage" actions={<a href={dataPath('owner', id)}>See the data</a>}>
      <p>
        <strong>{formatBytes(used)}</strong> used
        {quotaBytes === null ? ', with no limit' : ` of ${formatBytes(quotaBytes)}`}
      </p>
      {quotaBytes !== null && (
        <meter aria-label="Storage used" value={used} max={quotaBytes} high={0.9 * quotaBytes} />
      )}
      <p class="hint">
        This counts the trash and unfinished uploads. Metadata takes another {formatBytes(usage.metadata)}
        {allowance === null ? '.' : ` of the ${formatBytes(allowance)} allowed for it.`}
      </p>
    </Card>
  )
}

export const Groups = ({ rows, pathOf }: { rows: Membership[]; pathOf?: (id: string) => string }): Child =>
  rows.length > 0 && (
    <Card title="Groups">
      <ul class="plain">
        {rows.map(({ groupId, notAfter }) => (
          <li>
            {pathOf ? <a href={pathOf(groupId)}>{groupId}</a> : groupId}
            {notAfter !== null && (
              <span class="hint">
                {' '}
                {notAfter > Date.now() ? 'until' : 'ended'} <Time at={notAfter} />
              </span>
            )}
          </li>
        ))}
      </ul>
    </Card>
  )
