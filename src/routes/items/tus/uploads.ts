import * as z from 'zod'
import { userId } from '../../../contracts/fields.ts'
import { may, nameItem } from '../../../contracts/items/named-item.ts'
import { storers } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Item } from '../../../db/schema/items.ts'
import { bodyChunks } from '../../../http/bodies/body.ts'
import { operation } from '../../../http/operation.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { invalid, unreadable } from '../../../problem.ts'
import { append, type Chunk } from '../../../services/items/tus/append.ts'
import { createUpload } from '../../../services/items/tus/create.ts'
import { terminate } from '../../../services/items/tus/discard.ts'
import { settle } from '../../../services/items/tus/finish.ts'
import { findUpload, type Upload } from '../../../services/items/tus/upload.ts'
import { TAGS } from '../../tags.ts'
import { parseMetadata } from './metadata.ts'
import {
  byteCount,
  chunkOf,
  hasChunk,
  notAChunk,
  progressHeaders,
  requireVersion,
  TUS_WIRE,
  tus,
} from './protocol.ts'
import { upload, uploadOut, uploadView } from './upload.ts'

export const uploads: Resource<Visit> = {
  tag: TAGS.uploads,
  protocol: tus,
  lookup: param('upload', ({ ctx }: Visit, id: string) => findUpload(ctx, id), upload),
  POST: operation({
    summary: 'Start a resumable upload (tus 1.0)',
    ...TUS_WIRE.creation,
    allow: storers,
    query: z.strictObject({ owner: userId.optional() }),
    output: uploadOut,
    async handle(visit, { actor, query }) {
      const { ctx, request } = visit
      requireVersion(request)
      refuseOtherExtensions(request)
      const length = byteCount(request, 'Upload-Length')
      const metadata = request.headers.get('Upload-Metadata') ?? ''
      const { filename, filetype, sha256, item, owner = query.owner } = parseMetadata(metadata)
      if (query.owner !== undefined && query.owner !== owner) {
        throw invalid({ pointer: '/owner', detail: 'differs between the query and Upload-Metadata' })
      }
      const chunk = hasChunk(request) ? chunkOf(request, 0) : undefined
      if (!chunk) await bodyChunks(request, 0, notAChunk).next()

      const created = await createUpload(ctx, actor, {
        length,
        metadata,
        owner,
        name: filename,
        contentType: filetype ?? null,
        expectedSha256: sha256 ?? null,
        item: item === undefined ? undefined : await requireWritable(visit, item),
      })
      const begun = chunk || length === 0 ? await begin(visit, created, chunk) : created
      const json = uploadView(visit, begun)
      return { status: 201, json, headers: { ...progressHeaders(visit, begun), Location: json.url } }
    },
  }),
}

function refuseOtherExtensions({ headers }: Request): void {
  const name = ['Upload-Defer-Length', 'Upload-Concat'].find((header) => headers.has(header))
  if (name)
    throw unreadable('tus_extension', `${name} is not supported. Send one upload, with Upload-Length.`)
}

const requireWritable = async (visit: Visit, id: string): Promise<Item> =>
  (await may('write').check({ ...visit, ...nameItem(visit, id) })).item

async function begin({ ctx }: Visit, created: Upload, chunk: Chunk | undefined): Promise<Upload> {
  const refs = findUpload(ctx, created.id)
  try {
    return await (chunk ? append(ctx, refs, created, chunk) : settle(ctx, refs, created))
  } catch (error) {
    // The client never learns this upload's URL, so end the upload to release its claim on the quota.
    const ending = terminate(ctx, created)
    ctx.later(ending)
    await Promise.allSettled([ending])
    throw error
  }
}
