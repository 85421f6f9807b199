// Finishes a resumable upload: verifies its hash, joins its parts in R2, and completes the item.

import { eq } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import { uploadParts, uploads } from '../../../db/schema/uploads.ts'
import { all, orm, run } from '../../../db/statement.ts'
import { Problem } from '../../../problem.ts'
import { DAY } from '../../../time.ts'
import { fillItem } from '../bytes/item-bytes.ts'
import { terminate } from './discard.ts'
import { sha256 } from './hash.ts'
import {
  checksumMismatch,
  filledOtherwise,
  isFinished,
  multipartOf,
  noSuchUpload,
  stillLive,
  type Upload,
  type UploadRefs,
} from './upload.ts'

// A finished upload is kept, so that a client which missed the last answer can still learn that it is done.
const REMEMBERED_FOR = 7 * DAY

/**
 * Returns the upload in a state that is safe to report. A client that sees the full offset may delete its
 * copy, so an upload that has all its bytes is finished first. Finishing is repeatable: if a request dies on
 * the way, the next one takes over.
 */
export async function settle(ctx: Context, refs: UploadRefs, upload: Upload): Promise<Upload> {
  if (upload.objectKey === null) return upload
  if ((await refs.item.get())?.state !== 'pending') throw filledOtherwise()
  if (upload.received < upload.length) return upload
  try {
    return await finish(ctx, refs, upload, upload.objectKey)
  } catch (error) {
    const current = await refs.upload.reload()
    if (current && isFinished(current)) return current
    throw current || error instanceof Problem ? error : noSuchUpload()
  }
}

async function finish(ctx: Context, refs: UploadRefs, upload: Upload, objectKey: string): Promise<Upload> {
  const { id, length, expectedSha256 } = upload
  const digest = (await sha256()).hex(upload.hashState)
  if (expectedSha256 !== null && digest !== expectedSha256) {
    await terminate(ctx, upload)
    throw checksumMismatch(`The file has the SHA-256 ${digest}, not the one declared. Start a new upload.`)
  }
  const { size } = await assemble(ctx, upload, objectKey)
  if (size !== length) throw new Error(`The upload ${id} has ${length} bytes, but R2 has ${size}.`)

  const filling = { objectKey, size, sha256: digest, contentType: upload.contentType ?? undefined }
  // The hash's state holds the last bytes of the file, which must not outlast the item.
  const changes = {
    objectKey: null,
    multipartId: null,
    hashState: '',
    expiresAt: Date.now() + REMEMBERED_FOR,
  }
  await fillItem(ctx, refs.item, filling, [
    stillLive(id),
    run(orm.update(uploads).set(changes).where(eq(uploads.id, id))),
    run(orm.delete(uploadParts).where(eq(uploadParts.uploadId, id))),
  ])
  return { ...upload, ...changes }
}

async function assemble(ctx: Context, upload: Upload, key: string): Promise<R2Object> {
  const { partNumber, etag, uploadId } = uploadParts
  const listed = orm.select({ partNumber, etag }).from(uploadParts).where(eq(uploadId, upload.id))
  if (upload.length === 0) return (await ctx.bucket.head(key)) ?? ctx.bucket.put(key, new Uint8Array())
  return multipartOf(ctx, upload).complete(await ctx.db.read(all(listed.orderBy(partNumber))))
}
