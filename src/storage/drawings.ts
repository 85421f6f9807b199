// Keeps the pictures and plots that were drawn of a file in R2. They are derived, so D1 and backups know nothing of them.
// A drawing's key is made from its file's, and it is deleted together with the file.

import type { Bucket } from './bucket.ts'
import { blocking, noteWrite } from './turns.ts'

const KINDS = ['preview', 'thumbnail', 'outline'] as const
const FOLDER = 'drawings/'

/** An outline is what an item's page says of its picture, or the points of its plot. */
export type DrawingKind = (typeof KINDS)[number]

/** What was drawn, or the reason why nothing was. */
export type Drawing<Body = Uint8Array | ReadableStream> =
  { readonly body: Body } | { readonly refusal: string }

interface Place {
  readonly objectKey: string
  readonly kind: DrawingKind
  /** A drawing of another version is drawn again. */
  readonly version: number
}

const keyOf = (objectKey: string, kind: DrawingKind): string => `${FOLDER}${objectKey}/${kind}`

export const isDrawing = (key: string): boolean => key.startsWith(FOLDER)

/** The keys at which drawings of an object may be. */
export const drawingsOf = (objectKey: string): string[] =>
  objectKey.startsWith('data/') ? KINDS.map((kind) => keyOf(objectKey, kind)) : []

export async function findDrawing(
  bucket: Bucket,
  { objectKey, kind, version }: Place,
): Promise<Drawing | undefined> {
  const object = await bucket.get(keyOf(objectKey, kind))
  if (!object) return undefined
  const { refusal, version: kept } = object.customMetadata ?? {}
  if (kept === String(version) && refusal === undefined) return { body: object.body }
  await object.body.cancel()
  return kept === String(version) && refusal !== undefined ? { refusal } : undefined
}

export async function keepDrawing(
  bucket: Bucket,
  { objectKey, kind, version }: Place,
  drawing: Drawing<Uint8Array>,
): Promise<void> {
  const key = keyOf(objectKey, kind)
  // Another request has just drawn the same.
  if (blocking(key)) return
  noteWrite(key, 'put')
  const [bytes, note] = 'body' in drawing ? [drawing.body, {}] : [new Uint8Array(), drawing]
  await bucket.put(key, bytes, { customMetadata: { ...note, version: String(version) } })
  // The file may have been purged while it was drawn, and nothing else would delete its picture.
  if (!(await bucket.head(objectKey))) await bucket.delete([key])
}
