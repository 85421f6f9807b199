import { sql } from 'drizzle-orm'
import { index, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { InstrumentId, UserId } from '../../ids.ts'
import { DAY } from '../../time.ts'
import { after, type Description, GRACE } from '../description.ts'
import type { Scope } from '../enums.ts'
import { users } from './accounts.ts'
import { instruments } from './instruments.ts'

/** Every secret that we hand out, so that all are checked, ended and swept in one way. */
export const credentials = sqliteTable(
  'credentials',
  {
    id: text().primaryKey(),
    kind: text({
      enum: ['session', 'key', 'service_key', 'ticket', 'invitation', 'link', 'upload_link'],
    }).notNull(),
    tokenHash: text().notNull().unique(),
    /** For an instrument's key: the manager who made it, or null if an admin did. */
    userId: text()
      .$type<UserId>()
      .references(() => users.id),
    serviceId: text()
      .$type<InstrumentId>()
      .references(() => instruments.id),
    /** What a link leads to. */
    itemId: text(),
    /** The credential that made a link, if the link is to end when that credential does. */
    parentId: text(),
    /** A key's name, or the user agent that opened a session. */
    name: text(),
    address: text(),
    scopes: text({ mode: 'json' }).$type<Scope[]>(),
    singleUse: integer({ mode: 'boolean' }).notNull().default(false),
    createdAt: integer().notNull(),
    lastUsedAt: integer(),
    /** The expiry that the holder was told. */
    expiresAt: integer().notNull(),
    /** When it really stops working. Idleness, revocation or the loss of a right makes this earlier. */
    endsAt: integer().notNull(),
  },
  (table) => [
    index('credentials_by_user').on(table.userId, table.kind, table.endsAt),
    index('credentials_by_service').on(table.serviceId, table.kind, table.endsAt),
    index('links_by_item').on(table.itemId).where(sql`item_id is not null`),
    // A ticket that has ended stays until it expires, for the revocation list.
    index('tickets_by_expiry').on(table.expiresAt).where(sql`kind = 'ticket'`),
    index('other_credentials_by_end').on(table.endsAt).where(sql`kind <> 'ticket'`),
  ],
)

export const aboutCredentials: Description = {
  table: credentials,
  backup: [
    { part: 'keys', lasting: () => sql`kind in ('key', 'service_key', 'link') and ends_at > ${Date.now()}` },
  ],
  leftOut: { single_use: 'only for tickets, which a restore does not revive' },
  references: [
    { to: 'user', column: credentials.userId, onDelete: 'end' },
    { to: 'service', column: credentials.serviceId, onDelete: 'end' },
    { to: 'item', column: credentials.itemId, onDelete: 'delete' },
  ],
  expiry: {
    tickets: (now) => sql`kind = 'ticket' and expires_at <= ${now - GRACE}`,
    credentials: (now) => sql`kind <> 'ticket' and ends_at <= ${now - GRACE}`,
  },
}

export const signingKeys = sqliteTable('signing_keys', {
  id: text().primaryKey(),
  publicKey: text().notNull(),
  /** A JWE under the deployment secret; erased when the key is retired. */
  sealedPrivateKey: text(),
  /** Tells which deployment secret sealed it, without revealing that secret. */
  secretId: text().notNull(),
  createdAt: integer().notNull(),
  /** When the last ticket that this key may have signed expires. Null while the key is in use. */
  publishedUntil: integer(),
})

export const aboutSigningKeys: Description = {
  table: signingKeys,
  backup: "sealed under this facility's secret; new ones also void old tickets offline",
  expiry: { signing_keys: after(signingKeys.publishedUntil) },
}

/** Password checks that are under way or have failed. */
export const passwordAttempts = sqliteTable(
  'password_attempts',
  {
    id: text().primaryKey(),
    account: text().notNull(),
    network: text().notNull(),
    failed: integer({ mode: 'boolean' }).notNull(),
    expiresAt: integer().notNull(),
  },
  (table) => [
    index('attempts_by_account').on(table.account, table.expiresAt),
    index('attempts_by_network').on(table.network, table.expiresAt),
    index('attempts_by_expiry').on(table.expiresAt),
  ],
)

export const aboutPasswordAttempts: Description = {
  table: passwordAttempts,
  backup: 'short-lived',
  expiry: { password_attempts: after(passwordAttempts.expiresAt) },
}

/** The networks from which each account has signed in with its password before. */
export const familiarNetworks = sqliteTable(
  'familiar_networks',
  {
    accountAndNetwork: text().primaryKey(),
    expiresAt: integer().notNull(),
  },
  (table) => [index('familiar_networks_by_expiry').on(table.expiresAt)],
)

export const aboutFamiliarNetworks: Description = {
  table: familiarNetworks,
  backup: 'learnt again at the next sign-in',
  expiry: { familiar_networks: after(familiarNetworks.expiresAt) },
}

export const audit = sqliteTable(
  'audit',
  {
    seq: integer().primaryKey(),
    at: integer().notNull(),
    action: text().notNull(),
    /** A user's id, or an instrument's if `via` is `service_key`. */
    actor: text(),
    via: text().notNull(),
    credentialId: text(),
    address: text(),
    userId: text().$type<UserId>(),
    serviceId: text().$type<InstrumentId>(),
    detail: text({ mode: 'json' }).$type<Record<string, unknown>>().notNull(),
  },
  (table) => [
    index('audit_by_time').on(table.at),
    index('audit_by_actor').on(table.actor, table.at),
    index('audit_by_user').on(table.userId, table.at).where(sql`user_id is not null`),
    index('audit_by_service').on(table.serviceId, table.at).where(sql`service_id is not null`),
  ],
)

export const aboutAudit: Description = {
  table: audit,
  backup: [{ part: 'audit' }],
  references: [
    { to: 'user', column: audit.userId, onDelete: 'ignore' },
    { to: 'service', column: audit.serviceId, onDelete: 'ignore' },
  ],
  expiry: { audit: (now, { AUDIT_KEEP_DAYS: days }) => (days ? sql`at <= ${now - days * DAY}` : undefined) },
}

/** The console's forms that have been sent, so that none takes effect twice. */
export const submissions = sqliteTable(
  'submissions',
  {
    nonce: text().primaryKey(),
    expiresAt: integer().notNull(),
  },
  (table) => [index('submissions_by_expiry').on(table.expiresAt)],
)

export const aboutSubmissions: Description = {
  table: submissions,
  backup: 'short-lived',
  expiry: { submissions: after(submissions.expiresAt) },
}
