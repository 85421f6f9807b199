// Pictures and plots of items' files.

import { isPublic } from '../../auth/policy/item-policy.ts'
import type { Context } from '../../context.ts'
import type { View } from '../../formats/format.ts'
import { canvasBytes } from '../../formats/pictures/canvas.ts'
import type { Picture } from '../../formats/pictures/picture.ts'
import { formatOf, reasonFor } from '../../formats/read-file.ts'
import { MAX_PIECE_BYTES, Source, VIEW_BUDGET } from '../../formats/source.ts'
import { Problem } from '../../problem.ts'
import { type Drawing, type DrawingKind, findDrawing, keepDrawing } from '../../storage/drawings.ts'
import { getBytes } from '../../storage/objects.ts'
import { getItemBytes } from './bytes/item-bytes.ts'
import type { CompleteItem } from './items.ts'

export const MAX_SIDES: Readonly<Record<DrawingKind, number>> = { preview: 2048, thumbnail: 320 }
// Opening an item's page should not start a long download.
export const MAX_UNCHANGED_BYTES = 25_000_000
// A point takes 48 bytes of memory, and its line in a text file may be as short as 4 bytes.
const MEMORY_PER_BYTE = 12
// Raise it when the same file would be drawn differently.
const DRAWING_VERSION = 2

export interface Image {
  readonly type: string
  readonly body: Uint8Array | ReadableStream
}

export const previewVersion = ({ sha256 }: CompleteItem): string => `${sha256}-${DRAWING_VERSION}`

const noPreview = (detail: string): Problem => new Problem(422, 'no_preview', detail)

/** Turns an error that the file caused into `no_preview`. */
function explained<Result>(work: Promise<Result>): Promise<Result> {
  return work.catch((error: unknown) => {
    const reason = reasonFor(error)
    throw reason ? noPreview(`This file has no preview, because ${reason}.`) : error
  })
}

/** Undefined if the file holds neither a picture nor a curve. Throws `no_preview` if that cannot be shown. */
export function findView(
  { bucket, memory }: Context,
  { objectKey, size }: CompleteItem,
): Promise<{ format: string; view: View } | undefined> {
  const source = Source.open(
    size,
    (offset, length) => getBytes(bucket, objectKey, { offset, length }),
    VIEW_BUDGET,
  )
  async function find(): Promise<{ format: string; view: View } | undefined> {
    const format = await formatOf(source)
    if (!format?.view) return undefined
    await memory.hold('work', Math.min(MEMORY_PER_BYTE * size, MAX_PIECE_BYTES))
    const view = await format.view(source)
    return view && { format: format.name, view }
  }
  return explained(find())
}

async function requirePicture(ctx: Context, item: CompleteItem): Promise<Picture> {
  const view = (await findView(ctx, item))?.view
  if (view && 'draw' in view) return view
  throw noPreview('This file has no preview, because it holds no picture that Matisse can read.')
}

async function draw(ctx: Context, picture: Picture, kind: DrawingKind): Promise<Uint8Array> {
  const { width, height, bits } = picture
  const piece = Math.min((3 * width * height * bits) / 8, MAX_PIECE_BYTES)
  await ctx.memory.hold('work', piece + canvasBytes(picture, MAX_SIDES[kind]))
  return (await explained(picture.draw(MAX_SIDES[kind]))).toPng()
}

/** A refusal is kept too, since it can cost as much work. */
async function drawOnce(
  ctx: Context,
  item: CompleteItem,
  kind: DrawingKind,
  picture: () => Promise<Picture>,
): Promise<Image> {
  const place = { objectKey: item.objectKey, kind, version: DRAWING_VERSION }
  async function drawAndKeep(): Promise<Drawing> {
    const drawing = await picture()
      .then(async (found) => ({ png: await draw(ctx, found, kind) }))
      .catch((error: unknown) => {
        if (error instanceof Problem && error.code === 'no_preview') return { refusal: error.message }
        throw error
      })
    // The user gets the picture even if it cannot be kept. `later` logs the error.
    await keepDrawing(ctx.bucket, place, drawing).catch((error: unknown) => ctx.later(Promise.reject(error)))
    return drawing
  }
  const drawing = (await findDrawing(ctx.bucket, place)) ?? (await drawAndKeep())
  if ('refusal' in drawing) throw noPreview(drawing.refusal)
  return { type: 'image/png', body: drawing.png }
}

export const thumbnailImage = (ctx: Context, item: CompleteItem): Promise<Image> =>
  drawOnce(ctx, item, 'thumbnail', () => requirePicture(ctx, item))

/** A preview can be as large as its file, so it is kept only if anyone may ask for it. */
export async function previewImage(ctx: Context, item: CompleteItem): Promise<Image> {
  const picture = await requirePicture(ctx, item)
  if (picture.shownAs && item.size <= MAX_UNCHANGED_BYTES)
    return { type: picture.shownAs, body: await getItemBytes(ctx, item) }
  if (isPublic(item)) return drawOnce(ctx, item, 'preview', async () => picture)
  return { type: 'image/png', body: await draw(ctx, picture, 'preview') }
}
