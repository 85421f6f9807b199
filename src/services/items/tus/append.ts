import { limited } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import { hasCode, isRefusal, type Problem, tooLarge } from '../../../problem.ts'
import type { Incoming } from '../../../storage/objects.ts'
import { settle } from './finish.ts'
import { offsetMoved, stillAt, type Upload, type UploadRefs } from './upload.ts'
import { Writer } from './writer.ts'

export interface Chunk extends Incoming {
  readonly offset: number
  /**
   * Whether `chunks` verifies a digest at its end. If so, no bytes are committed until the digest matches.
   */
  readonly checked: boolean
}

/** Adds a request's body to the upload, and completes the item if that includes the last byte. */
export async function append(ctx: Context, refs: UploadRefs, found: Upload, chunk: Chunk): Promise<Upload> {
  const upload = await settle(ctx, refs, found)
  if (chunk.offset !== upload.received) throw offsetMoved()
  const work = receive(ctx, upload, chunk).then((after) => settle(ctx, refs, after))
  // Keeps the Worker running if the connection is lost, so that the bytes which did arrive are saved.
  ctx.later(work.catch(() => undefined))
  return work
}

async function receive(ctx: Context, upload: Upload, { chunks, length, checked }: Chunk): Promise<Upload> {
  const room = upload.length - upload.received
  const overLength = (): Problem => tooLarge('The body', room, 'No more than that is left of Upload-Length.')
  if (length !== undefined && length > room) throw overLength()
  const writer = new Writer(ctx, upload, length ?? room, !checked)
  try {
    for await (const bytes of limited(chunks, room, overLength)) await writer.write(bytes)
    return await writer.commit()
  } catch (error) {
    const wasCut = hasCode(error, 'incomplete_body', 'busy')
    // R2 or D1 has failed. If the cause is that the upload was ended meanwhile, these guards report that
    // instead.
    if (!isRefusal(error) && !wasCut) await ctx.db.commit(...stillAt(writer.committed))
    // Save what arrived before the request broke off, unless that would complete the file: the body might
    // have turned out longer than declared.
    else if (wasCut && !checked && !writer.isAtEnd) await writer.commit()
    else await writer.abandon()
    throw error
  }
}
