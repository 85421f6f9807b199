import { makeZip, predictLength } from 'client-zip'
import { type ByteStream, chunksOf, verified } from '../../../bytes.ts'
import type { Context } from '../../../context.ts'
import { Problem } from '../../../problem.ts'
import { toWallTime } from '../../../shared/time-zone.ts'
import { getObject } from '../../../storage/objects.ts'
import type { CompleteItem } from '../../items/items.ts'
import { send } from '../send.ts'
import { describeCrate, type Provenance } from './crate.ts'
import { readDocuments } from './documents.ts'
import { CRATE_FILE, layOut } from './layout.ts'
import type { Member } from './selection.ts'

export interface Archive {
  readonly length: number
  /** Nothing is read from R2 before this is called. */
  readonly open: () => ByteStream
}

interface ZipFile {
  readonly name: string
  readonly lastModified: number
  readonly input: Uint8Array | AsyncIterable<Uint8Array>
}

/** The members as a zipped RO-Crate. It is not compressed, which saves CPU and makes its length known. */
export function archive(ctx: Context, members: readonly Member[], provenance: Provenance): Archive {
  const entries = layOut(members)
  const documents = entries.flatMap(({ metadata }) => metadata ?? [])
  const crate = Buffer.from(`${JSON.stringify(describeCrate(entries, provenance), null, 2)}\n`)
  const sizes = [
    { name: CRATE_FILE, size: crate.length },
    ...documents.map(({ path, revision }) => ({ name: path, size: revision.size })),
    ...entries.map(({ path, item }) => ({ name: path, size: item.size })),
  ]
  const length = Number(predictLength(sizes))

  // A zip's times have no zone.
  const local = (instant: number): number => toWallTime(instant, ctx.config.TIME_ZONE)
  async function* files(): AsyncGenerator<ZipFile> {
    yield { name: CRATE_FILE, lastModified: local(provenance.at), input: crate }
    for await (const [{ path, revision }, input] of readDocuments(ctx, documents)) {
      yield { name: path, lastModified: local(revision.createdAt), input }
    }
    for (const { path, item } of entries) {
      yield { name: path, lastModified: local(item.createdAt), input: checkedBytes(ctx, item) }
    }
  }
  return { length, open: () => send(ctx, makeZip(files()), length) }
}

/** Verifies the SHA-256. The zip's own checksum is computed from what we read, so it cannot reveal damage. */
async function* checkedBytes(ctx: Context, item: CompleteItem): AsyncGenerator<Uint8Array> {
  const { body, size } = await getObject(ctx.bucket, item.objectKey)
  const mismatch = (): Problem =>
    new Problem(500, 'damaged', `The object ${item.objectKey} is not what was stored.`)
  if (size !== item.size) throw mismatch()
  const digest = { algorithm: 'sha256', value: Buffer.from(item.sha256, 'hex'), mismatch }
  yield* verified(chunksOf(body, size), [digest])
}
