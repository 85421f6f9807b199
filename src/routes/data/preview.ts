import { isFresh, notModified } from '../../publisher/conditions.ts'
import { operation } from '../../publisher/operation.ts'
import type { Resource } from '../../publisher/resource.ts'
import { complete } from '../../services/items.ts'
import { previewImage } from '../../services/previews.ts'
import { type ItemVisit, mayView } from './named-item.ts'

// Raise it when the same file would be drawn differently.
const DRAWING_VERSION = 1

export const preview: Resource<ItemVisit> = {
  versioned: true,
  GET: operation({
    summary: 'Get an image as a PNG or JPEG that a browser can show',
    produces: ['image/png', 'image/jpeg'],
    allow: mayView('read'),
    async handle({ ctx, request }, { actor }) {
      const item = complete(actor.item)
      const etag = `${item.sha256}-${DRAWING_VERSION}`
      if (isFresh(request, etag)) return notModified(etag)
      const { type, body } = await previewImage(ctx, item)
      return new Response(body, { headers: { 'Content-Type': type, ETag: `"${etag}"` } })
    },
  }),
}
