// Writes many items straight into D1's SQLite file, which is far faster than uploading them. They have no bytes in R2.

import { hash } from 'node:crypto'
import { DatabaseSync } from 'node:sqlite'
import { audience } from '../../../src/auth/policy/audiences.ts'
import type { UserId } from '../../../src/ids.ts'
import { documentOf } from '../documents.ts'

export const OWNER = 'owner' as UserId
export const GUEST = 'guest' as UserId

export const isSharedWithGuest = (seq: number): boolean => seq % 1000 === 0

/** It looks random, as a real id does, so that the index cannot store it in less room. */
export const itemId = (seq: number): string =>
  hash('md5', String(seq)).replace(/(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-8$4-')

export const nameOf = (seq: number): string => `image-${seq}.tif`
export const sizeOf = (seq: number): number => 1_000_000 + seq

const CREATED_FROM = Date.UTC(2025, 0, 1)

/** Does nothing if the items are there already. */
export function seedRows(file: string, count: number): void {
  using db = new DatabaseSync(file)
  if (db.prepare('select 1 from items').get()) return
  console.error(`Storing ${count} items…`)
  db.exec('pragma synchronous = off; pragma cache_size = -1000000; begin')
  const item = db.prepare(`insert into items (seq, id, owner_id, name, state, content_type, size, sha256,
      object_key, revision, version, created_at, index_version)
    values (?, ?, '${OWNER}', ?, 'complete', 'image/tiff', ?, ?, ?, 1, 'seeded', ?, 0)`)
  const revision = db.prepare(`insert into revisions (item_seq, number, content_type, declared, format, size,
      sha256, user_id, created_at, sent_blind, object_key)
    values (?, 1, 'application/json; charset=utf-8', false, 'json', ?, ?, '${OWNER}', ?, false, ?)`)
  const share = db.prepare('insert into shares (item_seq, audience, listed) values (?, ?, true)')
  for (let seq = 1; seq <= count; seq++) {
    const [json, at] = [JSON.stringify(documentOf(seq)), CREATED_FROM + seq * 30_000]
    // Keys that ascend are the quickest to insert, and no search reads them.
    const key = String(seq).padStart(36, '0')
    item.run(seq, itemId(seq), nameOf(seq), sizeOf(seq), hash('sha256', key), `data/${key}`, at)
    revision.run(seq, Buffer.byteLength(json), hash('sha256', json), at, `metadata/${key}`)
    if (isSharedWithGuest(seq)) share.run(seq, audience('user', GUEST))
  }
  db.exec(`insert into changes (at, cause, item_seq, item_id, owner_id)
      select created_at, 'upload', seq, id, owner_id from items order by seq;
    commit; pragma wal_checkpoint(truncate)`)
}
