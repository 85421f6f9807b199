// A snapshot is the result of one run of `backup`: a manifest that lists the files holding its pages of rows.

import { readFile, rm } from 'node:fs/promises'
import { join } from 'node:path'
import * as z from 'zod'
import { FORMAT, isPart, PARTS, type Part, type RowOf, sha256 } from '../../src/shared/backup-format.ts'
import { makeFolder } from '../disk.ts'
import { CommandError, EXIT } from '../errors.ts'
import { sha256Of } from '../transfer/read.ts'
import { Files, type Measure, namesIn, syncFolder, writeWhole } from './files.ts'

/**
 * The format of a manifest. A command that knows only format 1 would prune across series, so it must refuse
 * these.
 */
export const FOLDER_FORMAT = 2

// The defaults are for format 1.
const manifestSchema = z.object({
  format: z.int().min(1),
  records_format: z.int().min(1).default(1),
  /** The address at which it was backed up. */
  facility: z.string(),
  /** Null if the facility ran a release without one. */
  facility_id: z.string().nullable().default(null),
  series: z.string().nullable().default(null),
  /** The snapshots of format 1 that this one has shown to be of its series. */
  adopted: z.array(z.string()).default([]),
  started_at: z.iso.datetime(),
  /** For each part, the files that hold its pages. */
  parts: z.record(z.string(), z.array(sha256)),
  /** The items in those pages that were purged, or found lost, before they had been copied whole. */
  without_items: z.array(z.int()),
})

export type Manifest = z.infer<typeof manifestSchema>
export type Lineage = Pick<Manifest, 'series' | 'adopted'>

export interface Saved {
  readonly snapshot: Snapshot
  readonly name: string
  /** The number that its name starts with. */
  readonly serial: number
  /** Its manifest's hash. */
  readonly id: string
}

export class DamagedManifestError extends CommandError {
  readonly manifest: string

  constructor(manifest: string) {
    super(`The manifest ${manifest} is damaged. Move it away, and the one before it counts.`)
    this.manifest = manifest
  }
}

/** The bytes of an item, or of one of its large documents. */
export interface ItemFile extends Measure {
  readonly itemSeq: number
  readonly itemId: string
  readonly revision?: number
}

// A serial number, so that a wrong clock cannot change the order; the time; the start of the manifest's hash.
const NAME = /^\d{6}-\d{8}T\d{6}Z-([0-9a-f]{16})\.json$/

const snapshotsIn = (folder: string): string => join(folder, 'snapshots')

/** Oldest first. */
export const listSnapshots = async (folder: string): Promise<string[]> =>
  (await namesIn(snapshotsIn(folder))).filter((name) => NAME.test(name)).sort()

export const removeSnapshot = (folder: string, name: string): Promise<void> =>
  rm(join(snapshotsIn(folder), name))

export const newerRelease = (what: string): CommandError =>
  new CommandError(`${what} comes from a newer release. Upgrade the matisse command.`)

export function parsePage<P extends Part>(part: P, page: unknown): RowOf<P>[] {
  const parsed = z.array(PARTS[part]).safeParse(page)
  if (parsed.success) return parsed.data as RowOf<P>[]
  const [issue] = parsed.error.issues
  if (issue?.code === 'unrecognized_keys') throw newerRelease(`A field of the ${part}`)
  throw new CommandError(`The ${part} cannot be read, at ${issue?.path.join('.')}: ${issue?.message}`)
}

export async function readSnapshot(folder: string, name: string): Promise<Saved> {
  const text = await readFile(join(snapshotsIn(folder), name), 'utf8')
  const id = await sha256Of([text])
  if (id.slice(0, 16) !== NAME.exec(name)?.[1]) throw new DamagedManifestError(name)
  const found = JSON.parse(text)
  if (
    found.format > FOLDER_FORMAT ||
    found.records_format > FORMAT ||
    !Object.keys(found.parts).every(isPart)
  )
    throw newerRelease(name)
  const snapshot = new Snapshot(folder, manifestSchema.parse(found))
  return { snapshot, name, serial: Number.parseInt(name, 10), id }
}

/** The snapshot with that number or name, or else the last in the folder, whichever facility it is from. */
export async function openSnapshot(folder: string, wanted?: string): Promise<Saved> {
  const name = (await listSnapshots(folder)).findLast(
    (each) => [undefined, each].includes(wanted) || Number.parseInt(each, 10) === Number(wanted),
  )
  if (name) return readSnapshot(folder, name)
  throw new CommandError(`${folder} has no ${wanted ? 'such' : 'finished'} backup.`, EXIT.notFound)
}

/** The facility as one run of `backup` found it. */
export class Snapshot {
  readonly folder: string
  readonly manifest: Manifest
  readonly files: Files
  readonly without: Set<number>

  constructor(folder: string, manifest: Manifest) {
    this.folder = folder
    this.manifest = manifest
    this.files = new Files(folder)
    this.without = new Set(manifest.without_items)
  }

  /** Writing the manifest is the one step that makes a backup exist. Returns its name. */
  async save(lineage: Lineage): Promise<string> {
    const manifest = { ...this.manifest, ...lineage, without_items: [...this.without] }
    const text = `${JSON.stringify(manifest, null, 1)}\n`
    const serial = Number.parseInt((await listSnapshots(this.folder)).at(-1) ?? '0', 10) + 1
    const time = this.manifest.started_at.replace(/[-:]|\.\d+/g, '')
    const name = `${String(serial).padStart(6, '0')}-${time}-${(await sha256Of([text])).slice(0, 16)}.json`
    await makeFolder(snapshotsIn(this.folder))
    await this.files.sync()
    await writeWhole(join(snapshotsIn(this.folder), name), text)
    await syncFolder(snapshotsIn(this.folder))
    return name
  }

  /** Each page is checked against its hash and its schema. A part newer than the backup has no pages. */
  async *pages<P extends Part>(
    part: P,
    hashes = this.manifest.parts[part] ?? [],
  ): AsyncGenerator<RowOf<P>[]> {
    for (const hash of hashes) yield parsePage(part, JSON.parse((await this.files.read(hash)).toString()))
  }

  async *rows<P extends Part>(part: P): AsyncGenerator<RowOf<P>, undefined> {
    for await (const page of this.pages(part)) yield* page
  }

  async *rowsBackwards<P extends Part>(part: P): AsyncGenerator<RowOf<P>, undefined> {
    for await (const page of this.pages(part, this.manifest.parts[part]?.toReversed())) yield* page.reverse()
  }

  async countItems(): Promise<number> {
    return (await this.itemFiles()).filter(({ revision }) => revision === undefined).length
  }

  async highest<P extends Part>(part: P, numberIn: (row: RowOf<P>) => number): Promise<number> {
    let highest = 0
    for await (const row of this.rows(part)) highest = Math.max(highest, numberIn(row))
    return highest
  }

  async itemFiles(): Promise<ItemFile[]> {
    const found: ItemFile[] = []
    const ids = new Map<number, string>()
    for await (const { seq, id, size, sha256 } of this.rows('items')) {
      if (this.without.has(seq)) continue
      ids.set(seq, id)
      found.push({ itemSeq: seq, itemId: id, size, sha256 })
    }
    for await (const { item_seq, number, size, sha256, base64 } of this.rows('revisions')) {
      const itemId = ids.get(item_seq)
      if (itemId && base64 === null) found.push({ itemSeq: item_seq, itemId, revision: number, size, sha256 })
    }
    return found
  }
}
