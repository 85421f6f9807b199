// What the roster pages show after reading a file: its mistakes, the planned changes, or the invitation
// links.

import type { Child } from 'hono/jsx'
import { invitationView } from '../../../contracts/accounts/invitations.ts'
import { csvResponse } from '../../../contracts/search/csv.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Imported } from '../../../services/accounts/roster.ts'
import type { RosterError } from '../../../services/accounts/roster-rows.ts'
import type { Page } from '../../page.tsx'
import { USERS } from '../../paths.ts'
import { Card, Table } from '../../ui/blocks.tsx'
import { Badge, counted, formatBytes, Time } from '../../ui/values.tsx'
import { LINK_TERMS } from './user.tsx'

/**
 * Rewords an error of the API. The table shows the row and column separately, and advice about requests does
 * not help in the console.
 */
const inPlainWords = (detail: string): string =>
  detail
    .replace(/^Row \d+(, column .*?)?: /, '')
    .replace(/POST \S+\/restore brings/, 'Restoring it brings')
    .replace(/with PATCH \S+$/, 'on their own page')

export const Mistakes = ({ errors }: { errors: readonly RosterError[] }): Child => (
  <>
    <div class="notice bad" role="alert">
      <p>Nobody was imported. Mend these, and check the roster again.</p>
    </div>
    <Table
      rows={errors}
      empty=""
      columns={[
        {
          heading: 'Where',
          cell: ({ row, column }) => [row && `Row ${row}`, column].filter(Boolean).join(', '),
        },
        { heading: 'Mistake', cell: ({ detail }) => inPlainWords(detail) },
      ]}
    />
  </>
)

export function Plan({
  imported,
  warnings,
  children,
}: {
  imported: Imported
  warnings: string[]
  children: Child
}): Child {
  const { users, newGroups } = imported
  const newcomers = users.filter(({ isNew }) => isNew).length
  return (
    <>
      {warnings.length > 0 && (
        <div class="notice warn">
          {warnings.map((text) => (
            <p>{text}</p>
          ))}
        </div>
      )}
      <Card
        title={`${counted(newcomers, 'new user')}, and ${users.length - newcomers} with an account already`}
      >
        {newGroups.length > 0 && <p>New groups: {newGroups.join(', ')}</p>}
        {children}
        <Table
          rows={users}
          empty=""
          columns={[
            {
              heading: 'User',
              cell: ({ id, isNew }) => (
                <>
                  {id} {isNew && <Badge tone="good">New</Badge>}
                </>
              ),
            },
            { heading: 'Name', cell: ({ name }) => name },
            { heading: 'Email', cell: ({ email }) => email },
            {
              heading: 'Quota',
              cell: ({ quotaBytes }) => (quotaBytes === null ? null : formatBytes(quotaBytes)),
            },
            {
              heading: 'Groups',
              cell: ({ memberships }) =>
                memberships.map(({ group, notAfter }) => (
                  <p>
                    {group}
                    {notAfter !== null && (
                      <>
                        {' '}
                        until <Time at={notAfter} />
                      </>
                    )}
                  </p>
                )),
            },
          ]}
        />
      </Card>
    </>
  )
}

export async function importedPage(visit: Visit, { users }: Imported): Promise<Page> {
  const invited = users.flatMap(({ id, name, email, invitation }) =>
    invitation ? [{ id, name, email, ...invitationView(visit, invitation) }] : [],
  )
  const cells = invited.map(({ id, name, email, url, expires_at }) => [id, name, email, url, expires_at])
  const csv = await csvResponse([['username', 'name', 'email', 'link', 'link_expires'], ...cells], {}).bytes()
  // Only hashes of the links are stored, so the CSV cannot be fetched later and is embedded in the page.
  const file = `data:text/csv;charset=utf-8;base64,${Buffer.from(csv).toString('base64')}`
  return {
    title: `${counted(users.length, 'user')} imported`,
    back: ['Users', USERS],
    actions: invited.length > 0 && (
      <a class="button primary" href={file} download="invitations.csv">
        Download the links as CSV
      </a>
    ),
    body: (
      <>
        {invited.length > 0 && (
          <p class="notice warn">Download the links before you leave this page. Each {LINK_TERMS}.</p>
        )}
        <Table
          rows={invited}
          empty="All of them had accounts already, so there are no links to pass on."
          columns={[
            { heading: 'User', cell: ({ id }) => id },
            { heading: 'Email', cell: ({ email }) => email },
            { heading: 'Link', cell: ({ url }) => <code>{url}</code> },
          ]}
        />
      </>
    ),
  }
}
