import type { Child } from 'hono/jsx'
import type { Visit } from '../../../contracts/visit.ts'
import type { Item } from '../../../db/schema/items.ts'
import type { View } from '../../../formats/format.ts'
import type { Picture } from '../../../formats/pictures/picture.ts'
import { isRefusal } from '../../../problem.ts'
import { hasBytes } from '../../../services/items/items.ts'
import { withView } from '../../../services/items/previews.ts'
import { counted } from '../../ui/values.tsx'
import { Plot } from './plot.tsx'
import { thinned } from './scale.ts'

const RUNS = 1000

const Figure = ({ caption, children }: { caption: string; children: Child }): Child => (
  <figure class="card preview">
    {children}
    <figcaption class="hint">{caption}</figcaption>
  </figure>
)

const captionOf = (format: string, { width, height, bits, stretched, hasMore }: Picture): string =>
  [
    `${bits}-bit ${format}, ${width} × ${height} pixels.`,
    hasMore && 'The first of several images.',
    stretched && 'The contrast is stretched in this preview only.',
  ]
    .filter(Boolean)
    .join(' ')

/** Not a component, because that would keep all the points of a curve in memory until the page is rendered. */
function figureOf(item: Item, view: View, format: string): Child {
  const address = `/data/${item.id}/preview`
  return 'draw' in view ? (
    <Figure caption={captionOf(format, view)}>
      <a href={address}>
        <img src={address} alt={`Preview of ${item.name ?? 'the file'}`} />
      </a>
    </Figure>
  ) : (
    <Figure caption={`${counted(view.count ?? view.points.length, 'point')}.`}>
      <Plot of={{ ...view, points: thinned(view.points, RUNS) }} />
    </Figure>
  )
}

/** A card that shows the item's content, or null. The caller must have checked that the item may be read. */
export async function previewOf({ ctx }: Visit, item: Item): Promise<Child> {
  if (!hasBytes(item)) return null
  try {
    return await withView(ctx, item, (view, format) => (view ? figureOf(item, view, format) : null))
  } catch (error) {
    if (isRefusal(error)) {
      return <p class="card hint">{error.message} You can download the file as it arrived.</p>
    }
    // `later` logs the error. The rest of the page is still useful without a preview.
    ctx.later(Promise.reject(error))
    return <p class="card hint">The file could not be read just now, so there is no preview.</p>
  }
}
