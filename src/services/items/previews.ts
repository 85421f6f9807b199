import { isPublic } from '../../auth/policy/item-policy.ts'
import type { Context } from '../../context.ts'
import { decodeText } from '../../formats/decode.ts'
import { canvasBytes } from '../../formats/pictures/canvas.ts'
import type { Picture } from '../../formats/pictures/picture.ts'
import { isPng, openPng } from '../../formats/pictures/png.ts'
import { MAX_PIECE_BYTES, noPreview, Source, tooBig } from '../../formats/pictures/source.ts'
import { readSpectrum, type Spectrum } from '../../formats/pictures/spectrum.ts'
import { openTiff } from '../../formats/pictures/tiff.ts'
import { isTiff } from '../../formats/pictures/tiff-tags.ts'
import { Problem } from '../../problem.ts'
import { drawingCopy } from '../../storage/edge.ts'
import { getBytes } from '../../storage/objects.ts'
import { DAY } from '../../time.ts'
import { getItemBytes } from './bytes/item-bytes.ts'
import type { CompleteItem } from './items.ts'

// Opening an item's page should not start a long download.
const MAX_UNCHANGED_BYTES = 25_000_000
// As lines and points, text takes many times its size in memory.
const MAX_TEXT_BYTES = 1_000_000
// A point takes 48 bytes of memory, and its line in the file may be as short as 4 bytes.
const POINTS_FACTOR = 12
// Raise it when the same file would be drawn differently.
const DRAWING_VERSION = 1
const DRAWING_KEPT_FOR = DAY

export const sourceOf = ({ bucket, memory }: Context, { objectKey, size }: CompleteItem): Source =>
  new Source(size, async (offset, length) => {
    await memory.hold('work', length)
    return (await getBytes(bucket, objectKey, { offset, length })).buffer
  })

const isJpeg = (head: Buffer): boolean => head.toString('hex', 0, 3) === 'ffd8ff'

/**
 * Detects the format from the content, never from the name or the declared type. Throws `no_preview` for an
 * image that cannot be shown.
 */
export async function findPicture(source: Source): Promise<Picture | undefined> {
  const head = await source.head()
  if (isTiff(head)) return openTiff(source)
  if (!isPng(head) && !isJpeg(head)) return undefined
  const picture: Picture = isPng(head) ? await openPng(source) : { format: 'JPEG' }
  if (!picture.draw && source.size > MAX_UNCHANGED_BYTES) throw tooBig()
  return picture
}

export async function findSpectrum({ memory }: Context, source: Source): Promise<Spectrum | undefined> {
  const { text: start } = decodeText(await source.head())
  if (start.includes('\0')) return undefined
  if (source.size <= MAX_TEXT_BYTES) {
    await memory.hold('work', POINTS_FACTOR * source.size)
    return readSpectrum(decodeText(await source.read(0, source.size)).text)
  }
  if (readSpectrum(start.slice(0, start.lastIndexOf('\n'))))
    throw noPreview('The file is too large for a plot.')
  return undefined
}

type Drawing = { readonly base64: string } | { readonly refusal: string }

/**
 * Caches a public item's drawing in KV, because anyone can request it. A refusal is cached too, since it can
 * cost as much work.
 */
async function drawOnce(
  ctx: Context,
  item: CompleteItem,
  draw: () => Promise<Uint8Array>,
): Promise<Uint8Array> {
  const drawing = await ctx.edge.through<Drawing>(drawingCopy(previewVersion(item)), async () => ({
    value: await draw().then(
      (png) => ({ base64: Buffer.from(png).toString('base64') }),
      (error: unknown) => {
        if (error instanceof Problem && error.code === 'no_preview') return { refusal: error.message }
        throw error
      },
    ),
    until: Date.now() + DRAWING_KEPT_FOR,
  }))
  if ('refusal' in drawing) throw noPreview(drawing.refusal)
  return Buffer.from(drawing.base64, 'base64')
}

export const previewVersion = ({ sha256 }: CompleteItem): string => `${sha256}-${DRAWING_VERSION}`

export async function previewImage(
  ctx: Context,
  item: CompleteItem,
): Promise<{ type: string; body: Uint8Array | ReadableStream }> {
  const picture = await findPicture(sourceOf(ctx, item))
  if (!picture) throw noPreview('Only PNG, JPEG and TIFF images have a preview.')
  const { draw, pixels } = picture
  if (draw && pixels) {
    const drawInTurn = (): Promise<Uint8Array> =>
      ctx.memory.hold('work', Math.min(item.size, MAX_PIECE_BYTES) + canvasBytes(pixels)).then(draw)
    return {
      type: 'image/png',
      body: await (isPublic(item) ? drawOnce(ctx, item, drawInTurn) : drawInTurn()),
    }
  }
  const body = await getItemBytes(ctx, item)
  return { type: picture.format === 'JPEG' ? 'image/jpeg' : 'image/png', body }
}
