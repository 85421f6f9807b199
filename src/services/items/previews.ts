// Pictures and plots of items' files.

import { isPublic } from '../../auth/policy/item-policy.ts'
import type { Context } from '../../context.ts'
import type { View } from '../../formats/format.ts'
import { canvasBytes } from '../../formats/pictures/canvas.ts'
import { formatOf, reasonFor } from '../../formats/read-file.ts'
import { MAX_PIECE_BYTES, Unreadable, VIEW_BUDGET } from '../../formats/source.ts'
import { Problem } from '../../problem.ts'
import { type Drawing, type DrawingKind, findDrawing, keepDrawing } from '../../storage/drawings.ts'
import { getItemBytes } from './bytes/item-bytes.ts'
import type { CompleteItem } from './items.ts'
import { withFile } from './metadata/own-file.ts'

export const MAX_SIDES: Readonly<Record<DrawingKind, number>> = { preview: 2048, thumbnail: 320 }
// Opening an item's page should not start a long download.
export const MAX_UNCHANGED_BYTES = 25_000_000
// Raise it when the same file would be drawn differently.
const DRAWING_VERSION = 2

export interface Image {
  readonly type: string
  readonly body: Uint8Array | ReadableStream
}

export const previewVersion = ({ sha256 }: CompleteItem): string => `${sha256}-${DRAWING_VERSION}`

const noPreview = (detail: string): Problem => new Problem(422, 'no_preview', detail)

/** Runs `use` on the file's picture or curve, if it has one. Throws `no_preview` if the file cannot be shown. */
export function withView<Result>(
  ctx: Context,
  item: CompleteItem,
  use: (view: View | undefined, format: string) => Result | Promise<Result>,
): Promise<Result> {
  return withFile(ctx, item, VIEW_BUDGET, async (source) => {
    try {
      const format = await formatOf(source)
      return await use(await format?.view?.(source), format?.name ?? '')
    } catch (error) {
      const reason = reasonFor(error)
      throw reason ? noPreview(`This file has no preview, because ${reason}.`) : error
    }
  })
}

/** A PNG that was drawn of the file, or the media type under which a browser can show the file as it is. */
function draw(ctx: Context, item: CompleteItem, kind: DrawingKind): Promise<Uint8Array | string> {
  return withView(ctx, item, async (view) => {
    if (!view || !('draw' in view)) throw new Unreadable('it holds no picture that Matisse can read')
    if (kind === 'preview' && view.shownAs && item.size <= MAX_UNCHANGED_BYTES) return view.shownAs
    const piece = Math.min((3 * view.width * view.height * view.bits) / 8, MAX_PIECE_BYTES)
    await ctx.memory.hold('work', piece + canvasBytes(view, MAX_SIDES[kind]))
    return (await view.draw(MAX_SIDES[kind])).toPng()
  })
}

/** Like `draw`, but keeps the result. A refusal is kept too, since it can cost as much work. */
async function drawOnce(
  ctx: Context,
  item: CompleteItem,
  kind: DrawingKind,
): Promise<Image['body'] | string> {
  const place = { objectKey: item.objectKey, kind, version: DRAWING_VERSION }
  const kept = await findDrawing(ctx.bucket, place)
  if (kept && 'refusal' in kept) throw noPreview(kept.refusal)
  if (kept) return kept.png
  // The user gets an answer even if it cannot be kept. `later` logs the error.
  const keep = (drawing: Drawing<Uint8Array>): Promise<void> =>
    keepDrawing(ctx.bucket, place, drawing).catch((error: unknown) => ctx.later(Promise.reject(error)))
  try {
    const drawn = await draw(ctx, item, kind)
    if (typeof drawn !== 'string') await keep({ png: drawn })
    return drawn
  } catch (error) {
    if (error instanceof Problem && error.code === 'no_preview') await keep({ refusal: error.message })
    throw error
  }
}

/** A preview can be as large as its file, so it is kept only if anyone may ask for it. */
export async function imageOf(ctx: Context, item: CompleteItem, kind: DrawingKind): Promise<Image> {
  const drawn = await (kind === 'thumbnail' || isPublic(item) ? drawOnce : draw)(ctx, item, kind)
  return typeof drawn === 'string'
    ? { type: drawn, body: await getItemBytes(ctx, item) }
    : { type: 'image/png', body: drawn }
}
