import { and, inArray, isNotNull, ne, type SQL } from 'drizzle-orm'
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core'
import { isLive } from '../../../auth/credentials/credentials.ts'
import { groups, memberships, preferences, users } from '../../../db/schema/accounts.ts'
import { audit, credentials } from '../../../db/schema/credentials.ts'
import { grants, instruments } from '../../../db/schema/instruments.ts'
import { items, revisions } from '../../../db/schema/items.ts'
import { terms } from '../../../db/schema/search.ts'
import { changes, shares } from '../../../db/schema/sharing.ts'
import { identities } from '../../../db/schema/sign-in.ts'
import { dailyUse } from '../../../db/schema/totals.ts'
import { PARTS, type Part, type RowOf } from '../../../shared/backup-format.ts'
import { isUnexpired } from '../../items/items.ts'

/** Where today's database keeps the rows of one part. */
export interface Source {
  readonly table: SQLiteTable
  /** By the field of the row. */
  readonly columns: Readonly<Record<string, SQLiteColumn>>
  /** The fields of the primary key, in its order. */
  readonly key: readonly string[]
  /** Which rows belong in a backup, if not all. */
  readonly lasting?: () => SQL | undefined
  /** For rows so large that a page must have fewer than usual. */
  readonly pageRows?: number
}

type Field<P extends Part> = keyof RowOf<P> & string

const camelCase = (field: string): string =>
  field.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase())

/** A field is in the column of its own name, unless `renamed` gives another. */
function source<P extends Part, Table extends SQLiteTable>(
  part: P,
  table: Table,
  key: Field<P>[],
  renamed: { [F in Field<P>]?: keyof Table['_']['columns'] } = {},
): Source {
  const columns = Object.keys(PARTS[part].shape).map((field) => [
    field,
    Reflect.get(table, renamed[field as Field<P>] ?? camelCase(field)),
  ])
  return { table, key, columns: Object.fromEntries(columns) }
}

const whose = { user: 'userId', service: 'serviceId' } as const
const owned = { owner: 'ownerId', service: 'serviceId' } as const

/**
 * In the order of reading, which matters in a facility that is in use. Items come before their owners and
 * services, whose rows never go away. Rights and keys come after those, so that whoever is seen as dismissed
 * is also seen without them. The feed and the log come last, and so tell of all that the other parts hold.
 */
export const SOURCES: Readonly<Record<Part, Source>> = {
  items: {
    ...source('items', items, ['seq'], { ...owned, revisions: 'revision', trashed_until: 'expiresAt' }),
    lasting: () => and(ne(items.state, 'pending'), isUnexpired()),
  },
  shares: source('shares', shares, ['item_seq', 'audience']),
  revisions: { ...source('revisions', revisions, ['item_seq', 'number'], whose), pageRows: 200 },
  users: source('users', users, ['id']),
  groups: source('groups', groups, ['id']),
  services: source('services', instruments, ['id']),
  memberships: source('memberships', memberships, ['group', 'user'], { group: 'groupId', user: 'userId' }),
  grants: source('grants', grants, ['service', 'kind', 'grantee'], {
    service: 'serviceId',
    grantee: 'granteeId',
  }),
  preferences: {
    ...source('preferences', preferences, ['user', 'kind', 'name'], { user: 'userId' }),
    pageRows: 20,
  },
  terms: source('terms', terms, ['name']),
  daily_use: source('daily_use', dailyUse, ['day', 'service'], { service: 'serviceId' }),
  passwords: {
    ...source('passwords', users, ['user'], { user: 'id', hash: 'passwordHash' }),
    lasting: () => isNotNull(users.passwordHash),
  },
  identities: source('identities', identities, ['id'], { user: 'userId' }),
  keys: {
    ...source('keys', credentials, ['id'], { ...whose, item: 'itemId', parent: 'parentId' }),
    lasting: () => and(inArray(credentials.kind, PARTS.keys.shape.kind.options), isLive()),
  },
  changes: source('changes', changes, ['seq'], { ...owned, item: 'itemId' }),
  audit: source('audit', audit, ['seq'], { ...whose, credential: 'credentialId' }),
}

/** The tables and columns that no backup holds, and why. A test wants all others to be in a source. */
export const LEFT_OUT: Readonly<Record<string, string>> = {
  'credentials.single_use': 'only for tickets, which a restore does not revive',
  'items.state': 'follows from the bytes and from `trashed_until`',
  'items.object_key': "a place in this facility's bucket",
  'revisions.object_key': "a place in this facility's bucket",
  'revisions.sent_blind': 'without it, a retry is recognised by its user and service alone',
  'items.index_version': 'rebuilt with the index',
  'items.fanout': 'rebuilt with the index',
  'items.shape_id': 'rebuilt with the index',
  'shares.listed': "follows from the item's state",
  postings: 'the search index, which is rebuilt',
  shapes: 'the search index, which is rebuilt',
  totals: 'added up again as bytes arrive',
  signing_keys: "sealed under this facility's secret; new ones also void old tickets offline",
  password_attempts: 'short-lived',
  familiar_networks: 'learnt again at the next sign-in',
  device_requests: 'short-lived',
  wrong_codes: 'short-lived',
  submissions: 'short-lived',
  commits: 'short-lived',
  claims: 'unfinished uploads',
  uploads: 'unfinished uploads',
  upload_parts: 'unfinished uploads',
  loose_objects: "waste in this facility's bucket",
  facility: 'a restored copy gets an identity of its own',
  restores: 'about this facility, not its contents',
}
