// Pictures and plots of items' files.

import { isPublic } from '../../auth/policy/item-policy.ts'
import { readAll } from '../../bytes.ts'
import type { Context } from '../../context.ts'
import type { View } from '../../formats/format.ts'
import { canvasBytes } from '../../formats/pictures/canvas.ts'
import { type Curve, thinned } from '../../formats/pictures/curve.ts'
import type { Picture } from '../../formats/pictures/picture.ts'
import { formatOf, reasonFor } from '../../formats/read-file.ts'
import { MAX_PIECE_BYTES, Unreadable, VIEW_BUDGET } from '../../formats/source.ts'
import { Problem } from '../../problem.ts'
import { type Drawing, type DrawingKind, findDrawing, keepDrawing } from '../../storage/drawings.ts'
import { getItemBytes } from './bytes/item-bytes.ts'
import type { CompleteItem } from './items.ts'
import { withFile } from './metadata/own-file.ts'

const MAX_SIDES = { preview: 2048, thumbnail: 320 }
// A plot keeps the extremes of this many stretches of its curve.
const PLOT_RUNS = 1000
// Finding the curve in a larger file can take seconds, and anyone may open the page of a public item.
const KEPT_OUTLINE_FROM_BYTES = 500_000
// Opening an item's page should not start a long download.
const MAX_UNCHANGED_BYTES = 25_000_000
// Raise it when the same file would be drawn differently.
const DRAWING_VERSION = 2

export type ImageKind = keyof typeof MAX_SIDES

/** What an item's page shows of its file. */
export type Outline = { readonly format: string } & (Omit<Picture, 'draw'> | Required<Curve>)

export interface Image {
  readonly type: string
  readonly body: Uint8Array | ReadableStream
}

export const previewVersion = ({ sha256 }: CompleteItem): string => `${sha256}-${DRAWING_VERSION}`

const noPreview = (detail: string): Problem => new Problem(422, 'no_preview', detail)

/** Runs `use` on the file's picture or curve, if it has one. Throws `no_preview` if the file cannot be shown. */
function withView<Result>(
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
function draw(ctx: Context, item: CompleteItem, kind: ImageKind): Promise<Uint8Array | string> {
  return withView(ctx, item, async (view) => {
    if (!view || !('draw' in view)) throw new Unreadable('it holds no picture that Matisse can read')
    if (kind === 'preview' && view.shownAs && item.size <= MAX_UNCHANGED_BYTES) return view.shownAs
    const piece = Math.min((3 * view.width * view.height * view.bits) / 8, MAX_PIECE_BYTES)
    await ctx.memory.hold('work', piece + canvasBytes(view, MAX_SIDES[kind]))
    return (await view.draw(MAX_SIDES[kind])).toPng()
  })
}

/** Keeps the bytes that `make` gives. A refusal is kept too, since it can cost as much work. */
async function once<Other>(
  ctx: Context,
  item: CompleteItem,
  kind: DrawingKind,
  make: () => Promise<Uint8Array | Other>,
): Promise<Image['body'] | Other> {
  const place = { objectKey: item.objectKey, kind, version: DRAWING_VERSION }
  const kept = await findDrawing(ctx.bucket, place)
  if (kept && 'refusal' in kept) throw noPreview(kept.refusal)
  if (kept) return kept.body
  // The user gets an answer even if it cannot be kept. `later` logs the error.
  const keep = (drawing: Drawing<Uint8Array>): Promise<void> =>
    keepDrawing(ctx.bucket, place, drawing).catch((error: unknown) => ctx.later(Promise.reject(error)))
  try {
    const made = await make()
    if (made instanceof Uint8Array) await keep({ body: made })
    return made
  } catch (error) {
    if (error instanceof Problem && error.code === 'no_preview') await keep({ refusal: error.message })
    throw error
  }
}

/** A preview can be as large as its file, so it is kept only if anyone may ask for it. */
export async function imageOf(ctx: Context, item: CompleteItem, kind: ImageKind): Promise<Image> {
  const make = (): Promise<Uint8Array | string> => draw(ctx, item, kind)
  const drawn = await (kind === 'thumbnail' || isPublic(item) ? once(ctx, item, kind, make) : make())
  return typeof drawn === 'string'
    ? { type: drawn, body: await getItemBytes(ctx, item) }
    : { type: 'image/png', body: drawn }
}

function encodedOutline(view: View | undefined, format: string): Uint8Array {
  const plot =
    view && 'points' in view
      ? { count: view.count ?? view.points.length, points: thinned(view.points, PLOT_RUNS) }
      : {}
  // This leaves `draw` out, as JSON has no functions.
  return Buffer.from(JSON.stringify(view ? { ...view, ...plot, format } : null))
}

/** Null if the file holds neither a picture nor a curve. */
export async function outlineOf(ctx: Context, item: CompleteItem): Promise<Outline | null> {
  // A file of an unknown format costs no work, so nothing is kept of it.
  const make = (): Promise<Uint8Array | null> =>
    withView(ctx, item, (view, format) => (format ? encodedOutline(view, format) : null))
  const json = await (item.size < KEPT_OUTLINE_FROM_BYTES ? make() : once<null>(ctx, item, 'outline', make))
  return json && JSON.parse(new TextDecoder().decode(json instanceof Uint8Array ? json : await readAll(json)))
}
