import type { Child } from 'hono/jsx'
import { isPublic } from '../../auth/policy/item-policy.ts'
import { cursorOf } from '../../contracts/search/question.ts'
import type { Hint } from '../../query/hints/draft.ts'
import type { Key } from '../../query/keys.ts'
import type { Match, SearchPage } from '../../services/search/search.ts'
import { shortened } from '../items/common.tsx'
import { withQuery } from '../navigation.ts'
import { useScene } from '../page.tsx'
import { EXPORT, itemPath, SEARCH, TABLE, UPLOAD } from '../paths.ts'
import { type Column, Table } from '../ui/blocks.tsx'
import { Badge, counted, formatBytes, Time } from '../ui/values.tsx'
import type { Question } from './question.ts'

const VALUES_SHOWN = 3
const VALUE_CHARS = 60

export interface Found extends SearchPage {
  readonly columns: readonly Key[]
  readonly hints: readonly Hint[]
}

function summary(values: Match['values'][number] = []): string {
  const shown = values.slice(0, VALUES_SHOWN).map((value) => shortened(String(value), VALUE_CHARS))
  return [...shown, ...(values.length > VALUES_SHOWN ? ['…'] : [])].join(', ')
}

function columnsOf({ rows, columns }: Found, self: string | undefined): Column<Match>[] {
  // A visitor is shown no user's id, which may be an email address.
  const ofOthers = self !== undefined && rows.some(({ item }) => item.ownerId !== self)
  return [
    {
      heading: 'Name',
      cell: ({ item }) => (
        <>
          <a class="name" href={itemPath(item.id)}>
            {item.name}
          </a>{' '}
          {self && isPublic(item) && <Badge>Public</Badge>}
        </>
      ),
    },
    ...columns.map(({ written }, index) => ({
      heading: written,
      cell: ({ values }: Match) => summary(values[index]),
    })),
    { heading: 'Instrument', cell: ({ item }) => item.serviceId },
    ...(ofOthers ? [{ heading: 'Owner', cell: ({ item }: Match) => item.ownerId }] : []),
    { heading: 'Stored', cell: ({ item }) => <Time at={item.createdAt} /> },
    { heading: 'Size', kind: 'number', cell: ({ item }) => formatBytes(item.size ?? 0) },
  ]
}

function Nothing({ asked: { q, cursor } }: { asked: Question }): Child {
  const { viewer } = useScene()
  if (cursor !== undefined) return 'There are no more matches.'
  if (q.trim()) return 'Nothing matches. Try fewer conditions, or ~ for a part of a value, as in @name~gold.'
  if (!viewer) return 'Nothing is public yet.'
  return (
    <>
      <p>Nothing is stored yet. What you measure on an instrument will appear here.</p>
      <a class="button primary" href={UPLOAD}>
        Upload files
      </a>
    </>
  )
}

export function Results({ asked, found }: { asked: Question; found: Found }): Child {
  const { viewer } = useScene()
  const { q, fields, sort, limit } = asked
  const { rows, next, total = 0 } = found
  return (
    <>
      {rows.length > 0 && (
        <div class="heading">
          <p class="hint">
            {counted(total, 'item')}, {sort ? `sorted by ${sort}` : 'newest first'}
          </p>
          <div class="row">
            <a class="button" href={withQuery(TABLE, { q, fields, sort })} rel="nofollow">
              Table as CSV
            </a>
            <a class="button" href={withQuery(EXPORT, { q })} rel="nofollow">
              Export files
            </a>
          </div>
        </div>
      )}
      <Table rows={rows} columns={columnsOf(found, viewer?.userId)} empty={<Nothing asked={asked} />} />
      {next !== undefined && (
        <p class="more">
          <a
            class="button"
            rel="next"
            href={withQuery(SEARCH, { q, fields, sort, limit, cursor: cursorOf(next) })}
          >
            Next page
          </a>
        </p>
      )}
    </>
  )
}
