import { index, integer, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core'
import type { InstrumentId, UserId } from '../../ids.ts'
import { after, type Description } from '../description.ts'
import { users } from './accounts.ts'

/** A device that waits for a user's approval (RFC 8628). The row goes when the device gets its token. */
export const deviceRequests = sqliteTable(
  'device_requests',
  {
    deviceCodeHash: text().primaryKey(),
    userCodeHash: text().notNull().unique(),
    /** Null for the `matisse` command. */
    serviceId: text().$type<InstrumentId>(),
    /** The instrument or network whose limit of waiting requests this one counts against. */
    source: text().notNull(),
    address: text(),
    state: text({ enum: ['pending', 'approved', 'denied'] }).notNull(),
    /** The session in which it was approved or denied. */
    sessionId: text(),
    intervalSeconds: integer().notNull(),
    polledAt: integer().notNull(),
    createdAt: integer().notNull(),
    expiresAt: integer().notNull(),
  },
  (table) => [
    index('device_requests_by_source').on(table.source, table.expiresAt),
    index('device_requests_by_expiry').on(table.expiresAt),
  ],
)

export const aboutDeviceRequests: Description = {
  table: deviceRequests,
  backup: 'short-lived',
  expiry: { device_requests: after(deviceRequests.expiresAt) },
  references: [{ to: 'service', column: deviceRequests.serviceId, onDelete: 'ignore' }],
}

/** One row for each user code that was typed and matched nothing. */
export const wrongCodes = sqliteTable(
  'wrong_codes',
  { userId: text().$type<UserId>().notNull(), expiresAt: integer().notNull() },
  (table) => [
    index('wrong_codes_by_user').on(table.userId, table.expiresAt),
    index('wrong_codes_by_expiry').on(table.expiresAt),
  ],
)

export const aboutWrongCodes: Description = {
  table: wrongCodes,
  backup: 'short-lived',
  expiry: { wrong_codes: after(wrongCodes.expiresAt) },
  references: [{ to: 'user', column: wrongCodes.userId, onDelete: 'ignore' }],
}

/** Links a user to their identity at an OpenID Connect provider. */
export const identities = sqliteTable(
  'identities',
  {
    id: text().primaryKey(),
    issuer: text().notNull(),
    subject: text().notNull(),
    userId: text()
      .$type<UserId>()
      .notNull()
      .references(() => users.id),
    /** `creation`: the account was made for this identity. */
    linkedBy: text({ enum: ['user', 'admin', 'creation'] }).notNull(),
    createdAt: integer().notNull(),
  },
  (table) => [
    uniqueIndex('identities_by_subject').on(table.issuer, table.subject),
    index('identities_by_user').on(table.userId, table.id),
  ],
)

export const aboutIdentities: Description = {
  table: identities,
  backup: [{ part: 'identities' }],
  references: [{ to: 'user', column: identities.userId, onDelete: 'delete' }],
}
