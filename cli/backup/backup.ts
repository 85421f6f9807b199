import { FORMAT, isPart, type Part } from '../../src/shared/backup-format.ts'
import type { Page } from '../client/api.ts'
import { path } from '../client/api.ts'
import { hasCode } from '../client/errors.ts'
import type { Channel } from '../transfer/channel.ts'
import { download, WrongBytesError } from '../transfer/get/download.ts'
import type { Facility } from './facility.ts'
import { Files } from './files.ts'
import { inBackupFolder } from './folder.ts'
import { findLineage } from './lineage.ts'
import { keepLatest } from './series.ts'
import { FOLDER_FORMAT, type ItemFile, newerRelease, parsePage, Snapshot } from './snapshot.ts'

export interface BackupOptions {
  readonly verify?: boolean
  readonly keep?: number
}

export interface BackedUp {
  readonly snapshot: string
  readonly items: number
  readonly fetched_files: number
  readonly fetched_bytes: number
  /** The items whose bytes the facility itself has lost or damaged. */
  readonly lost: string[]
}

interface Outline {
  readonly format: number
  /** Release 0.1.0 gives none. */
  readonly facility_id?: string
  readonly parts: { readonly name: string; readonly url: string }[]
}

/** Adds a snapshot to the folder, and fetches only the files that no earlier run has. */
export async function backUp(facility: Facility, folder: string, options: BackupOptions): Promise<BackedUp> {
  const outline = await facility.get<Outline>('/admin/backup')
  return inBackupFolder(folder, async () => {
    const snapshot = await readRows(facility, folder, outline)
    const lineage = await findLineage(snapshot)
    await dropHalfRead(snapshot)
    const fetched = await fetchFiles(facility, snapshot, options.verify === true)
    const name = await snapshot.save(lineage)
    // An older snapshot may hold the last copy of what the facility has lost.
    if (options.keep && fetched.lost.length === 0) await keepLatest(folder, lineage.series, options.keep)
    return { snapshot: name, items: await snapshot.countItems(), ...fetched }
  })
}

/** All rows are read before any bytes, so that the rows are as close to one moment as possible. */
async function readRows(facility: Facility, folder: string, outline: Outline): Promise<Snapshot> {
  const started_at = new Date().toISOString()
  const files = new Files(folder)
  const parts: Partial<Record<Part, string[]>> = {}
  for (const { name, url } of outline.parts) {
    if (outline.format > FORMAT || !isPart(name)) throw newerRelease("The facility's backup")
    const pages: string[] = []
    for (let next: string | null = url; next; ) {
      const page: Page<unknown> = await facility.get(next)
      // A row that could not be restored must fail the backup now, not the restore on the day it is needed.
      const rows = parsePage(name, page.items)
      if (rows.length > 0) pages.push(await files.add(JSON.stringify(rows)))
      next = page.next
    }
    parts[name] = pages
  }
  return new Snapshot(folder, {
    format: FOLDER_FORMAT,
    records_format: outline.format,
    facility: facility.api.url,
    facility_id: outline.facility_id ?? null,
    series: null,
    adopted: [],
    started_at,
    parts,
    without_items: [],
  })
}

/**
 * Revisions are deleted only with their item, so an item that lacks some was purged while the rows were read.
 */
async function dropHalfRead(snapshot: Snapshot): Promise<void> {
  const read = new Map<number, number>()
  for await (const { item_seq } of snapshot.rows('revisions'))
    read.set(item_seq, (read.get(item_seq) ?? 0) + 1)
  for await (const { seq, revisions } of snapshot.rows('items')) {
    if ((read.get(seq) ?? 0) < revisions) snapshot.without.add(seq)
  }
}

async function fetchFiles(
  facility: Facility,
  snapshot: Snapshot,
  verify: boolean,
): Promise<Omit<BackedUp, 'snapshot' | 'items'>> {
  const { files, without } = snapshot
  const missing: (ItemFile & { copies: ItemFile[] })[] = []
  for (const copies of Map.groupBy(await snapshot.itemFiles(), ({ sha256 }) => sha256).values()) {
    const [file] = copies
    if (file && !(await (verify ? files.isIntact(file) : files.has(file)))) missing.push({ ...file, copies })
  }
  const fetched = { fetched_files: 0, fetched_bytes: 0, lost: [] as string[] }
  await facility.transfer(missing, async ({ copies, size, sha256 }, channel) => {
    const lost: string[] = []
    for (const file of copies) {
      const outcome = await fetchFile(channel, file, await files.placeFor(sha256))
      if (outcome === 'lost') lost.push(file.itemId)
      if (outcome !== 'fetched') continue
      fetched.fetched_files++
      fetched.fetched_bytes += size
      return
    }
    for (const { itemSeq } of copies) without.add(itemSeq)
    fetched.lost.push(...lost)
  })
  return fetched
}

async function fetchFile(
  channel: Channel,
  file: ItemFile,
  place: string,
): Promise<'fetched' | 'purged' | 'lost'> {
  const url = path`/admin/backup/files/${file.itemId}` + (file.revision ? `?revision=${file.revision}` : '')
  try {
    await download(channel, { ...file, name: file.itemId, url }, place, true)
    return 'fetched'
  } catch (error) {
    // A proxy's 404 has no code, and says nothing about the item.
    if (hasCode(error, 'not_found')) return 'purged'
    if (hasCode(error, 'bytes_lost') || error instanceof WrongBytesError) return 'lost'
    throw error
  }
}
