import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { UserId } from '../../ids.ts'
import { type Description, GRACE } from '../description.ts'

/** An R2 object with some of the bytes that do not fill a part yet. */
export interface Piece {
  readonly key: string
  readonly size: number
  readonly sha256: string
}

export const uploads = sqliteTable(
  'uploads',
  {
    id: text().primaryKey(),
    /** No foreign key: a pending item can be deleted at any time. */
    itemId: text().notNull(),
    /** Null if the key of the item's instrument began the upload. */
    creatorId: text().$type<UserId>(),
    length: integer().notNull(),
    /** `Upload-Metadata` as it was sent. */
    metadata: text().notNull(),
    contentType: text(),
    expectedSha256: text(),

    /** Null once the object has been handed to the item, which marks the upload as finished. */
    objectKey: text(),
    /** R2's id. Null for an empty file, which has no parts. */
    multipartId: text(),
    partBytes: integer().notNull(),
    /** The lowest part number that no writer holds. */
    nextPart: integer().notNull(),

    /** How many bytes are safe: first those in parts, then those in `tail`. */
    received: integer().notNull(),
    tail: text({ mode: 'json' }).$type<readonly Piece[]>().notNull(),
    /** SHA-256 after `received` bytes. */
    hashState: text().notNull(),

    createdAt: integer().notNull(),
    expiresAt: integer().notNull(),
  },
  (table) => [index('uploads_by_expiry').on(table.expiresAt), index('uploads_by_object').on(table.objectKey)],
)

export const aboutUploads: Description = {
  table: uploads,
  backup: 'unfinished uploads',
  references: [
    { to: 'item', column: uploads.itemId, onDelete: 'ignore' },
    { to: 'user', column: uploads.creatorId, onDelete: 'ignore' },
  ],
  // An unfinished upload also holds objects in R2, so the sweep has a separate step for those.
  expiry: { finished_uploads: (now) => sql`+object_key is null and expires_at <= ${now - GRACE}` },
  rules: [['received between 0 and length', 'received is not between 0 and length']],
}

export const uploadParts = sqliteTable(
  'upload_parts',
  {
    uploadId: text()
      .notNull()
      .references(() => uploads.id),
    partNumber: integer().notNull(),
    etag: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.uploadId, table.partNumber] })],
)

export const aboutUploadParts: Description = {
  table: uploadParts,
  backup: 'unfinished uploads',
}
