import type { Child } from 'hono/jsx'
import type { Visit } from '../../../contracts/visit.ts'
import type { PageRequest } from '../../../db/page.ts'
import { type ListedUser, searchUsers } from '../../../services/accounts/user-search.ts'
import { type Page, useScene } from '../../page.tsx'
import { FIRST_PAGE } from '../../paging.ts'
import { NEW_USER, ROSTER, USERS, userPath } from '../../paths.ts'
import { More, Table } from '../../ui/blocks.tsx'
import { Badge, formatBytes } from '../../ui/values.tsx'
import { Deleted, lastDeleted } from '../retired.tsx'

const NoWayIn = (): Child => (
  <Badge tone="warn">
    {useScene().visit.ctx.config.PASSWORD_SIGN_IN === 'all' ? 'No password' : 'Not linked'}
  </Badge>
)

export const Standing = ({
  admin,
  disabled,
  canSignIn,
}: Pick<ListedUser, 'admin' | 'disabled' | 'canSignIn'>): Child => (
  <>
    {disabled && <Badge tone="bad">Disabled</Badge>}
    {!disabled && (canSignIn ? <Badge tone="good">Active</Badge> : <NoWayIn />)}{' '}
    {admin && <Badge>Admin</Badge>}
  </>
)

export async function userList(
  { ctx, url }: Visit,
  _actor: unknown,
  query: PageRequest = FIRST_PAGE,
): Promise<Page> {
  const words = url.searchParams.get('q') ?? ''
  const deleted = ctx.db.defer(lastDeleted('user'))
  const { rows, next } = await searchUsers(ctx, words, query)
  return {
    title: 'Users',
    actions: [
      <a class="button" href={ROSTER}>
        Import a roster
      </a>,
      <a class="button primary" href={NEW_USER}>
        Add a user
      </a>,
    ],
    body: (
      <>
        <form method="get" action={USERS} class="form inline">
          <div class="field">
            <label for="q">Name, user name or email</label>
            <input id="q" name="q" type="search" value={words} maxlength={200} />
          </div>
          <button type="submit" class="button">
            Find
          </button>
        </form>
        <Table
          rows={rows}
          empty={
            next
              ? 'Nobody so far. The next page looks further.'
              : 'Nobody matches that. Try a part of the name.'
          }
          columns={[
            { heading: 'User', cell: ({ id }) => <a href={userPath(id)}>{id}</a> },
            { heading: 'Name', cell: ({ name }) => name },
            { heading: 'Email', cell: ({ email }) => email },
            {
              heading: 'Quota',
              kind: 'number',
              cell: ({ quotaBytes }) => (quotaBytes === null ? null : formatBytes(quotaBytes)),
            },
            { heading: 'Status', cell: Standing },
          ]}
        />
        <More path={USERS} cursor={next} />
        <Deleted rows={await deleted.get()} pathOf={userPath} />
      </>
    ),
  }
}
