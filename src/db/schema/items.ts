import { type SQL, sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core'
import type { InstrumentId, UserId } from '../../ids.ts'
import { conflict } from '../../problem.ts'
import { after, type Description, HASH_RULE } from '../description.ts'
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
    /** When a pending or trashed item is to be deleted. Null for any other item. */
    expiresAt: integer(),
    /** From when everyone may read the item. Access depends on this column, and never on `publishedAt`. */
    publicFrom: integer(),
    /**
     * When Matisse noticed that `publicFrom` had passed. It only decides which of two indexes has the item.
     */
    publishedAt: integer(),
    /** Hashes of the `Idempotency-Key` that it was stored with, and of what that request held. */
    idempotencyKey: text(),
    fingerprint: text(),
    // Only release 0.1.0 used these three. Dropping a column would rewrite the whole table in one statement.
    indexVersion: integer().notNull(),
    fanout: integer().notNull().default(1),
    shapeId: text(),
  },
  (table) => [
    // These serve the trash, the totals and deletions. SQLite appends `seq` to each.
    index('items_by_state').on(table.state),
    index('items_by_owner').on(table.ownerId, table.state),
    index('items_by_service').on(table.serviceId, table.state),
    index('items_by_object').on(table.objectKey).where(sql`object_key is not null`),
    index('items_by_expiry').on(table.expiresAt).where(sql`expires_at is not null`),
    index('published_items').on(table.state).where(sql`published_at is not null`),
    index('embargoed_items')
      .on(table.publicFrom)
      .where(sql`public_from is not null and published_at is null`),
    uniqueIndex('items_by_idempotency_key').on(table.idempotencyKey).where(sql`idempotency_key is not null`),
  ],
)

export type Item = typeof items.$inferSelect

/** Looks up an item's `seq` in SQL, so that the batch which inserts an item can also refer to it. */
export const seqOf = (itemId: string): SQL => sql`(select seq from ${items} where id = ${itemId})`

export const aboutItems: Description = {
  table: items,
  backup: [
    {
      part: 'items',
      renamed: { revisions: items.revision, trashed_until: items.expiresAt },
      lasting: () => sql`state <> 'pending' and (expires_at is null or expires_at > ${Date.now()})`,
    },
  ],
  leftOut: {
    state: 'follows from the bytes and from `trashed_until`',
    object_key: "a place in this facility's bucket",
    index_version: 'no longer used',
    fanout: 'no longer used',
    shape_id: 'no longer used',
  },
  references: [
    {
      to: 'user',
      column: items.ownerId,
      onDelete: {
        refuse: (id) =>
          conflict(
            'user_owns_data',
            `${id} still owns data. Disable the account instead, or delete the data first.`,
          ),
      },
    },
    { to: 'service', column: items.serviceId, onDelete: 'keep' },
  ],
  // There is no `expiry`: deleting an item takes more than deleting its row, so the sweep has a separate
  // step.
  rules: [
    HASH_RULE,
    ['size >= 0', 'size is negative'],
    [
      `state = 'pending' or (size + length(sha256 || object_key || content_type)) is not null`,
      'it lacks its size, sha256, object_key or content_type',
    ],
    [
      `state <> 'complete' or expires_at is null`,
      'it is complete, but the sweep will delete it at expires_at',
    ],
    [`state <> 'trashed' or expires_at is not null`, 'it is in the trash without an expires_at'],
    [
      'revision = (select coalesce(max(number), 0) from revisions where item_seq = seq)',
      'revision is not the number of its latest revision',
    ],
  ],
}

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
     * Whether exactly these bytes were sent by a credential that may not read the item. Null if unknown, as
     * for revisions that release 0.1.0 stored or that were restored from a backup.
     */
    sentBlind: integer({ mode: 'boolean' }),
    /** The document is in R2 under this key. Null while it is in `base64`. */
    objectKey: text(),
    /** Release 0.1.0 stored small documents here. Nothing writes it now, and the sweep moves them to R2. */
    base64: text(),
  },
  (table) => [
    primaryKey({ columns: [table.itemSeq, table.number] }),
    index('revisions_by_object').on(table.objectKey).where(sql`object_key is not null`),
    index('revisions_to_move').on(table.itemSeq, table.number).where(sql`object_key is null`),
  ],
)

export const aboutRevisions: Description = {
  table: revisions,
  backup: [{ part: 'revisions', pageRows: 200 }],
  leftOut: {
    object_key: "a place in this facility's bucket",
    sent_blind: 'without it, a retry is recognised by its user and instrument alone',
  },
  references: [
    { to: 'item', column: revisions.itemSeq, onDelete: 'delete' },
    { to: 'user', column: revisions.userId, onDelete: 'ignore' },
    { to: 'service', column: revisions.serviceId, onDelete: 'ignore' },
  ],
  rules: [
    HASH_RULE,
    ['(object_key is null) <> (base64 is null)', 'it needs exactly one of object_key and base64'],
    [
      `number = 1 or exists (select 1 from revisions earlier
        where earlier.item_seq = revisions.item_seq and earlier.number = revisions.number - 1)`,
      'the revision before it is gone',
    ],
  ],
}

/**
 * R2 objects that no row refers to, either not yet or no longer. The sweep deletes each after `removeAfter`.
 */
export const looseObjects = sqliteTable('loose_objects', {
  key: text().primaryKey(),
  /** An index on this would cost every upload rows, and the table is small unless most of it is due. */
  removeAfter: integer().notNull(),
})

export const aboutLooseObjects: Description = {
  table: looseObjects,
  backup: "waste in this facility's bucket",
}

/** Room in a quota that is held for bytes that are still being uploaded. */
export const claims = sqliteTable(
  'claims',
  {
    /** The item may not exist yet. */
    itemId: text().notNull(),
    /** Tells apart several uploads to the same item. */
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

export const aboutClaims: Description = {
  table: claims,
  backup: 'unfinished uploads',
  references: [
    { to: 'item', column: claims.itemId, onDelete: 'delete' },
    { to: 'user', column: claims.ownerId, onDelete: 'ignore' },
  ],
  expiry: { claims: after(claims.endsAt) },
}
