import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { ApplicationId, GroupId, InstrumentId, UserId } from '../../ids.ts'
import { after, type Description } from '../description.ts'
import { ENDED_RIGHTS_KEPT_FOR } from './accounts.ts'

/** The API, and so the table, calls an instrument a service. */
export const instruments = sqliteTable(
  'services',
  {
    id: text().$type<InstrumentId>().primaryKey(),
    application: text().$type<ApplicationId>().notNull(),
    host: text().notNull(),
    port: integer().notNull(),
    title: text(),
    description: text(),
    open: integer({ mode: 'boolean' }).notNull(),
    maxTicketTtl: integer().notNull(),
    dataAccess: text({ enum: ['own', 'all'] }).notNull(),
    lastSeenAt: integer(),
    upUntil: integer(),
    version: text().notNull(),
    createdAt: integer().notNull(),
    deletedAt: integer(),
  },
  (table) => [index('services_by_application').on(table.application)],
)

export const aboutInstruments: Description = {
  table: instruments,
  backup: [{ part: 'services' }],
}

export const grants = sqliteTable(
  'grants',
  {
    serviceId: text()
      .$type<InstrumentId>()
      .notNull()
      .references(() => instruments.id),
    kind: text({ enum: ['user', 'group'] }).notNull(),
    granteeId: text().$type<UserId | GroupId>().notNull(),
    role: text({ enum: ['user', 'manager'] }).notNull(),
    notBefore: integer(),
    notAfter: integer(),
    version: text().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.serviceId, table.kind, table.granteeId] }),
    index('grants_by_grantee').on(table.kind, table.granteeId),
    index('grants_by_end').on(table.notAfter),
  ],
)

export const aboutGrants: Description = {
  table: grants,
  backup: [{ part: 'grants' }],
  references: [
    { to: 'service', column: grants.serviceId, onDelete: 'delete' },
    { to: 'user', column: grants.granteeId, kind: grants.kind, onDelete: 'delete' },
    { to: 'group', column: grants.granteeId, kind: grants.kind, onDelete: 'delete' },
  ],
  expiry: { grants: after(grants.notAfter, ENDED_RIGHTS_KEPT_FOR) },
  rules: [
    [
      `iif(kind = 'user', exists (select 1 from users where id = grantee_id),
        exists (select 1 from "groups" where id = grantee_id))`,
      'its grantee does not exist',
    ],
  ],
}
