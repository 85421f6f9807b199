import { type ItemVisit, mayView } from '../../contracts/items/named-item.ts'
import { isFresh, notModified } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { requireBytes } from '../../services/items/items.ts'
import { type ImageKind, imageOf, previewVersion } from '../../services/items/previews.ts'

const image = (kind: ImageKind, summary: string, produces: string[]): Resource<ItemVisit> => ({
  versioned: true,
  GET: operation({
    summary,
    produces,
    allow: mayView('read'),
    async handle({ ctx, request }, { actor }) {
      const item = requireBytes(actor.item)
      const etag = previewVersion(item)
      if (isFresh(request, etag)) return notModified(etag)
      const { type, body } = await imageOf(ctx, item, kind)
      return new Response(body, { headers: { 'Content-Type': type, ETag: `"${etag}"` } })
    },
  }),
})

export const preview = image('preview', 'Get an image as a PNG or JPEG that a browser can show', [
  'image/png',
  'image/jpeg',
])

export const thumbnail = image('thumbnail', 'Get an image as a PNG of at most 320 pixels a side', [
  'image/png',
])
