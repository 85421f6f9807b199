import * as z from 'zod'
import { mayContinueUpload } from '../../../auth/policy/item-policy.ts'
import { timeOut } from '../../../contracts/fields.ts'
import { itemUrl } from '../../../contracts/items/record.ts'
import { knownCaller } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { operation, type Rule } from '../../../http/operation.ts'
import { noContent } from '../../../http/reply.ts'
import type { Resource } from '../../../http/resource.ts'
import { append } from '../../../services/items/tus/append.ts'
import { terminate } from '../../../services/items/tus/discard.ts'
import { settle } from '../../../services/items/tus/finish.ts'
import { isFinished, noSuchUpload, type Upload, type UploadRefs } from '../../../services/items/tus/upload.ts'
import { toRfc3339 } from '../../../time.ts'
import { byteCount, chunkOf, progressHeaders, requireVersion, TUS_WIRE, uploadUrl } from './protocol.ts'

export type UploadVisit = Visit & UploadRefs

const creator: Rule<UploadVisit, Upload> = {
  who: 'the user or the service that created the upload',
  async check(visit) {
    const caller = await knownCaller(visit)
    const [upload, item] = await Promise.all([visit.upload.get(), visit.item.get()])
    if (upload && item && mayContinueUpload(caller, upload.creatorId, item)) return upload
    throw noSuchUpload()
  },
}

export const uploadOut = z
  .object({
    url: z.url(),
    item_url: z.url(),
    offset: z.int(),
    length: z.int(),
    expires_at: timeOut.nullable(),
  })
  .meta({ id: 'Upload' })

export const uploadView = (visit: Visit, upload: Upload): z.infer<typeof uploadOut> => ({
  url: uploadUrl(visit, upload),
  item_url: itemUrl(visit, upload.itemId),
  offset: upload.received,
  length: upload.length,
  expires_at: isFinished(upload) ? null : toRfc3339(upload.expiresAt),
})

export const upload: Resource<UploadVisit> = {
  parameter: "The last segment of the upload's `url`.",
  GET: operation({
    summary: 'Ask how far an upload has come',
    ...TUS_WIRE.progress,
    allow: creator,
    output: uploadOut,
    async handle(visit, { actor }) {
      requireVersion(visit.request)
      const current = await settle(visit.ctx, visit, actor)
      const headers = {
        ...progressHeaders(visit, current),
        'Upload-Length': String(current.length),
        ...(current.metadata && { 'Upload-Metadata': current.metadata }),
      }
      return { json: uploadView(visit, current), headers }
    },
  }),
  PATCH: operation({
    summary: 'Add bytes to an upload, at Upload-Offset',
    ...TUS_WIRE.chunk,
    allow: creator,
    async handle(visit, { actor }) {
      const { ctx, request } = visit
      requireVersion(request)
      const after = await append(ctx, visit, actor, chunkOf(request, byteCount(request, 'Upload-Offset')))
      return new Response(null, { status: 204, headers: progressHeaders(visit, after) })
    },
  }),
  DELETE: operation({
    summary: 'Give up an upload',
    ...TUS_WIRE.termination,
    allow: creator,
    async handle({ ctx, request }, { actor }) {
      requireVersion(request)
      await terminate(ctx, actor)
      return noContent()
    },
  }),
}
