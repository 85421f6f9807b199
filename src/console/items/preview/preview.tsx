import type { Child } from 'hono/jsx'
import type { Visit } from '../../../contracts/visit.ts'
import type { Item } from '../../../db/schema/items.ts'
import type { Curve } from '../../../formats/pictures/curve.ts'
import { isRefusal } from '../../../problem.ts'
import { hasBytes } from '../../../services/items/items.ts'
import { type Outline, outlineOf } from '../../../services/items/previews.ts'
import { counted } from '../../ui/values.tsx'
import { Plot } from './plot.tsx'

const Figure = ({ caption, children }: { caption: string; children: Child }): Child => (
  <figure class="card preview">
    {children}
    <figcaption class="hint">{caption}</figcaption>
  </figure>
)

const captionOf = ({ format, width, height, bits, stretched, hasMore }: Exclude<Outline, Curve>): string =>
  [
    `${bits}-bit ${format}, ${width} × ${height} pixels.`,
    hasMore && 'The first of several images.',
    stretched && 'The contrast is stretched in this preview only.',
  ]
    .filter(Boolean)
    .join(' ')

function Shown({ item, outline }: { item: Item; outline: Outline }): Child {
  const address = `/data/${item.id}/preview`
  return 'points' in outline ? (
    <Figure caption={`${counted(outline.count, 'point')}.`}>
      <Plot of={outline} />
    </Figure>
  ) : (
    <Figure caption={captionOf(outline)}>
      <a href={address}>
        <img src={address} alt={`Preview of ${item.name ?? 'the file'}`} />
      </a>
    </Figure>
  )
}

/** A card that shows the item's content, or null. The caller must have checked that the item may be read. */
export async function previewOf({ ctx }: Visit, item: Item): Promise<Child> {
  if (!hasBytes(item)) return null
  try {
    const outline = await outlineOf(ctx, item)
    return outline && <Shown item={item} outline={outline} />
  } catch (error) {
    if (isRefusal(error)) {
      return <p class="card hint">{error.message} You can download the file as it arrived.</p>
    }
    // `later` logs the error. The rest of the page is still useful without a preview.
    ctx.later(Promise.reject(error))
    return <p class="card hint">The file could not be read just now, so there is no preview.</p>
  }
}
