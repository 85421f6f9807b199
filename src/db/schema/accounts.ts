// Throughout the schema, times are milliseconds since 1970. Users, groups and instruments keep their row when
// deleted, so that an id is never given out again. No foreign key cascades, because a migration that rebuilds
// a table would trigger the cascade.

import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { GroupId, UserId } from '../../ids.ts'
import { DAY } from '../../time.ts'
import { after, type Description } from '../description.ts'

export const users = sqliteTable(
  'users',
  {
    id: text().$type<UserId>().primaryKey(),
    name: text(),
    email: text(),
    passwordHash: text(),
    admin: integer({ mode: 'boolean' }).notNull(),
    disabled: integer({ mode: 'boolean' }).notNull(),
    quotaBytes: integer(),
    version: text().notNull(),
    createdAt: integer().notNull(),
    deletedAt: integer(),
  },
  (table) => [index('deleted_users').on(table.deletedAt).where(sql`deleted_at is not null`)],
)

export const aboutUsers: Description = {
  table: users,
  backup: [
    { part: 'users' },
    {
      part: 'passwords',
      renamed: { user: users.id, hash: users.passwordHash },
      lasting: () => sql`password_hash is not null`,
    },
  ],
}

export const groups = sqliteTable(
  'groups',
  {
    id: text().$type<GroupId>().primaryKey(),
    title: text(),
    version: text().notNull(),
    createdAt: integer().notNull(),
    deletedAt: integer(),
  },
  (table) => [index('deleted_groups').on(table.deletedAt).where(sql`deleted_at is not null`)],
)

export const aboutGroups: Description = {
  table: groups,
  backup: [{ part: 'groups' }],
}

// Ended rights are kept so that the access check can tell a user why they are refused, and staff can renew
// them.
export const ENDED_RIGHTS_KEPT_FOR = 30 * DAY

export const memberships = sqliteTable(
  'memberships',
  {
    groupId: text()
      .$type<GroupId>()
      .notNull()
      .references(() => groups.id),
    userId: text()
      .$type<UserId>()
      .notNull()
      .references(() => users.id),
    notAfter: integer(),
    version: text().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.groupId, table.userId] }),
    index('memberships_by_user').on(table.userId, table.groupId),
    index('memberships_by_end').on(table.notAfter),
  ],
)

export const aboutMemberships: Description = {
  table: memberships,
  backup: [{ part: 'memberships' }],
  references: [
    { to: 'user', column: memberships.userId, onDelete: 'delete' },
    { to: 'group', column: memberships.groupId, onDelete: 'delete' },
  ],
  expiry: { memberships: after(memberships.notAfter, ENDED_RIGHTS_KEPT_FOR) },
}

export const preferences = sqliteTable(
  'preferences',
  {
    userId: text()
      .$type<UserId>()
      .notNull()
      .references(() => users.id),
    kind: text({ enum: ['application', 'service'] }).notNull(),
    name: text().notNull(),
    contentType: text().notNull(),
    size: integer().notNull(),
    version: text().notNull(),
    updatedAt: integer().notNull(),
    // D1 would send a blob as a JSON array of numbers.
    base64: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.userId, table.kind, table.name] })],
)

export const aboutPreferences: Description = {
  table: preferences,
  backup: [{ part: 'preferences', pageRows: 20 }],
  references: [
    { to: 'user', column: preferences.userId, onDelete: 'delete' },
    { to: 'service', column: preferences.name, kind: preferences.kind, onDelete: 'ignore' },
  ],
  rules: [[`length(rtrim(base64, '=')) * 3 / 4 = size`, 'base64 does not hold size bytes']],
}
