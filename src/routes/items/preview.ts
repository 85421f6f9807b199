import { type ItemVisit, mayView } from '../../contracts/items/named-item.ts'
import { isFresh, notModified } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { requireBytes } from '../../services/items/items.ts'
import { previewImage, previewVersion } from '../../services/items/previews.ts'

export const preview: Resource<ItemVisit> = {
  versioned: true,
  GET: operation({
    summary: 'Get an image as a PNG or JPEG that a browser can show',
    produces: ['image/png', 'image/jpeg'],
    allow: mayView('read'),
    async handle({ ctx, request }, { actor }) {
      const item = requireBytes(actor.item)
      const etag = previewVersion(item)
      if (isFresh(request, etag)) return notModified(etag)
      const { type, body } = await previewImage(ctx, item)
      return new Response(body, { headers: { 'Content-Type': type, ETag: `"${etag}"` } })
    },
  }),
}
