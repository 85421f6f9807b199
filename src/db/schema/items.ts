import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core'
import type { InstrumentId, UserId } from '../../ids.ts'
import { FORMATS, STATES } from '../enums.ts'
import { users } from './accounts.ts'
import { instruments } from './instruments.ts'

export const items = sqliteTable(
  'items',
  {
    /** The order of creation, and the compact key by which other tables refer to an item. */
    seq: integer().primaryKey({ autoIncrement: true }),
    id: text().notNull().unique(),
    ownerId: text()
      .$type<UserId>()
      .notNull()
      .references(() => users.id),
    serviceId: text()
      .$type<InstrumentId>()
      .references(() => instruments.id),
    name: text().notNull(),
    state: text({ enum: STATES }).notNull(),
    contentType: text(),
    size: integer(),
    sha256: text(),
    objectKey: text(),
    /** The number of the current metadata document; 0 before the first. */
    revision: integer().notNull().default(0),
    version: text().notNull(),
    createdAt: integer().notNull(),
    /** When a reservation lapses, or the trash lets go of it. Null for an item that stays. */
    expiresAt: integer(),
    /** From when everyone may read it. This alone decides. */
    publicFrom: integer(),
    /** When that time was seen to have come. It only sorts the item into one of two indexes. */
    publishedAt: integer(),
    /** Hashes of the `Idempotency-Key` that it was stored with, and of what that request held. */
    idempotencyKey: text(),
    fingerprint: text(),
    /** Which readers made its postings. */
    indexVersion: integer().notNull(),
    /** The most postings that one lookup can have to read of it. */
    fanout: integer().notNull().default(1),
    shapeId: text(),
  },
  (table) => [
    // Each ends in `seq`, so each gives one kind of caller their newest items.
    index('items_by_state').on(table.state),
    index('items_by_owner').on(table.ownerId, table.state),
    index('items_by_service').on(table.serviceId, table.state),
    index('items_by_owner_and_service').on(table.ownerId, table.serviceId, table.state),
    index('items_by_shape').on(table.shapeId, table.state),
    index('items_by_index_version').on(table.indexVersion),
    index('items_by_object').on(table.objectKey).where(sql`object_key is not null`),
    index('items_by_expiry').on(table.expiresAt).where(sql`expires_at is not null`),
    index('published_items').on(table.state).where(sql`published_at is not null`),
    index('embargoed_items')
      .on(table.publicFrom)
      .where(sql`public_from is not null and published_at is null`),
    uniqueIndex('items_by_idempotency_key').on(table.idempotencyKey).where(sql`idempotency_key is not null`),
  ],
)

export const revisions = sqliteTable(
  'revisions',
  {
    itemSeq: integer()
      .notNull()
      .references(() => items.seq),
    number: integer().notNull(),
    contentType: text().notNull(),
    /** Whether the client gave that type. If not, a later reader is free to recognise another. */
    declared: integer({ mode: 'boolean' }).notNull(),
    format: text({ enum: FORMATS }).notNull(),
    size: integer().notNull(),
    sha256: text().notNull(),
    userId: text().$type<UserId>(),
    serviceId: text().$type<InstrumentId>(),
    createdAt: integer().notNull(),
    /**
     * Whether a credential that may not read the item sent these very bytes. Null if that is not known, as for
     * what release 0.1.0 stored or a backup brought back.
     */
    sentBlind: integer({ mode: 'boolean' }),
    /** A large document is in R2 under this key, a small one in `base64`. */
    objectKey: text(),
    base64: text(),
  },
  (table) => [
    primaryKey({ columns: [table.itemSeq, table.number] }),
    index('revisions_by_object').on(table.objectKey).where(sql`object_key is not null`),
  ],
)

/** R2 objects that nothing refers to, yet or any more. The sweep removes each when its time has come. */
export const looseObjects = sqliteTable(
  'loose_objects',
  {
    key: text().primaryKey(),
    removeAfter: integer().notNull(),
  },
  (table) => [index('loose_objects_by_time').on(table.removeAfter)],
)

/** Room in a quota that is held for bytes on their way. */
export const claims = sqliteTable(
  'claims',
  {
    /** Of an item that need not exist yet. */
    itemId: text().notNull(),
    /** Which upload to that item. */
    source: text().notNull(),
    ownerId: text().$type<UserId>().notNull(),
    bytes: integer().notNull(),
    endsAt: integer().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.itemId, table.source] }),
    index('claims_by_owner').on(table.ownerId, table.endsAt),
  ],
)

export type Item = typeof items.$inferSelect
