// Reads what the index holds of an item besides its record: the fields of its document, and of its own file.

import type { Context } from '../../context.ts'
import type { Contents } from '../../formats/field.ts'
import { readStoredDocument } from '../../formats/read-document.ts'
import { isText, readFile } from '../../formats/read-file.ts'
import { type Budget, Source as File, HEAD_BYTES, SETTINGS_BUDGET } from '../../formats/source.ts'
import { Problem } from '../../problem.ts'
import type { Bucket } from '../../storage/bucket.ts'
import { intactBytes } from '../../storage/documents.ts'
import { findWhereabouts, type Source } from './source.ts'

/** The bytes with which reading starts. Either is undefined if R2 has lost it. */
export interface Fetched {
  readonly document: Uint8Array | undefined
  readonly head: Uint8Array | undefined
}

export interface Metadata {
  /** One for each of `SOURCES`. */
  readonly contents: readonly Pick<Contents, 'fields' | 'prose'>[]
  readonly hasLoss: boolean
  /** The share of a reader's budget that the file took. */
  readonly effort: number
}

const NOTHING = { fields: [], prose: [] }
const NO_BYTES = new Uint8Array()

class Lost extends Error {}

export const headBytesOf = ({ size }: Source): number => Math.min(Number(size) || 0, HEAD_BYTES)

/** A range cannot be checked against the file's hash, so only the size is. The deep check does the rest. */
async function rangeOf(
  bucket: Bucket,
  { objectKey, size }: Source,
  offset: number,
  length: number,
): Promise<Uint8Array> {
  const object = await bucket
    .get(String(objectKey), { range: { offset, length } })
    .catch((error: unknown) => {
      // R2 refuses a range beyond the end of an object that was cut short.
      if (error instanceof Problem) throw error
    })
  if (object && object.size === size) return object.bytes()
  await object?.body.cancel()
  throw new Lost()
}

function unlessLost(error: unknown): undefined {
  if (!(error instanceof Lost)) throw error
}

/** Fetches for all the items side by side. The result is by each item's number. */
export async function fetchMetadata(
  { db, bucket }: Pick<Context, 'db' | 'bucket'>,
  sources: readonly Source[],
): Promise<Map<number, Fetched>> {
  const inRows = sources.filter(({ document }) => document?.objectKey === null)
  const whereabouts = inRows.length > 0 ? await db.read(findWhereabouts(inRows)) : undefined
  async function fetchFor(source: Source): Promise<[number, Fetched]> {
    const stored = source.document && { ...source.document, base64: null, ...whereabouts?.get(source.seq) }
    const [document, head] = await Promise.all([
      stored ? intactBytes(bucket, stored) : NO_BYTES,
      headBytesOf(source) > 0 ? rangeOf(bucket, source, 0, headBytesOf(source)).catch(unlessLost) : NO_BYTES,
    ])
    return [source.seq, { document, head }]
  }
  return new Map(await Promise.all(sources.map(fetchFor)))
}

export const isWhole = (fetched: Fetched | undefined): boolean => Boolean(fetched?.document && fetched.head)

/** A bug in a reader is only reported, because it must not stall all the items that come after this one. */
export async function readMetadata(
  bucket: Bucket,
  source: Source,
  fetched: Fetched | undefined,
  report: (error: unknown) => void,
): Promise<Metadata> {
  const file = fetched?.head && (await readOwnFile(bucket, source, fetched.head, report).catch(unlessLost))
  let document: Pick<Contents, 'fields' | 'prose'> = NOTHING
  try {
    if (source.document && fetched?.document) document = readStoredDocument(fetched.document, source.document)
  } catch (error) {
    report(error)
  }
  return {
    contents: [document, file ?? NOTHING],
    hasLoss: !file || !isWhole(fetched),
    effort: file?.effort ?? 0,
  }
}

async function readOwnFile(
  bucket: Bucket,
  source: Source,
  head: Uint8Array,
  report: (error: unknown) => void,
): Promise<Pick<Contents, 'fields' | 'prose'> & Pick<Metadata, 'effort'>> {
  if (head.length === 0) return { ...NOTHING, effort: 0 }
  const stored = {
    size: Number(source.size),
    head,
    fetch: (offset: number, length: number) => rangeOf(bucket, source, offset, length),
  }
  return File.using(stored, SETTINGS_BUDGET, async (file) => {
    if (source.sha256 === source.document?.sha256 && (await isText(file))) return { ...NOTHING, effort: 0 }
    const reading = await readFile(file, report)
    const shares = (Object.keys(file.left) as (keyof Budget)[]).map(
      (what) => 1 - file.left[what] / SETTINGS_BUDGET[what],
    )
    return { ...reading, effort: Math.max(...shares) }
  })
}
