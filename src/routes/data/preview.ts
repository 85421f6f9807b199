import { isFresh, notModified } from '../../publisher/conditions.ts'
import { operation } from '../../publisher/operation.ts'
import type { Resource } from '../../publisher/resource.ts'
import { complete } from '../../services/items.ts'
import { previewImage, previewVersion } from '../../services/previews.ts'
import { type ItemVisit, mayView } from './named-item.ts'

export const preview: Resource<ItemVisit> = {
  versioned: true,
  GET: operation({
    summary: 'Get an image as a PNG or JPEG that a browser can show',
    produces: ['image/png', 'image/jpeg'],
    allow: mayView('read'),
    async handle({ ctx, request }, { actor }) {
      const item = complete(actor.item)
      const etag = previewVersion(item)
      if (isFresh(request, etag)) return notModified(etag)
      const { type, body } = await previewImage(ctx, item)
      return new Response(body, { headers: { 'Content-Type': type, ETag: `"${etag}"` } })
    },
  }),
}
