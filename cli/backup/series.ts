// One folder may hold snapshots of a facility and of its copies. A series is the snapshots of one of these,
// each a later state of the one before. `--keep` prunes within a series, and `restore` never guesses between
// two.

import { CommandError, messageOf, usageError } from '../errors.ts'
import { warn } from '../output/print.ts'
import { Files } from './files.ts'
import {
  DamagedManifestError,
  listSnapshots,
  openSnapshot,
  readSnapshot,
  removeSnapshot,
  type Saved,
} from './snapshot.ts'

export interface Series {
  /** Oldest first. */
  readonly all: Saved[]
  readonly latest: Saved
}

export interface Contents {
  /**
   * In the order of their latest snapshots. A snapshot of format 1 is a series by itself until it is adopted.
   */
  readonly series: Series[]
  readonly damaged: DamagedManifestError[]
}

export async function readContents(folder: string): Promise<Contents> {
  const found: Saved[] = []
  const damaged: DamagedManifestError[] = []
  for (const name of await listSnapshots(folder)) {
    try {
      found.push(await readSnapshot(folder, name))
    } catch (error) {
      if (!(error instanceof DamagedManifestError)) throw error
      damaged.push(error)
    }
  }
  const adoptedBy = new Map(
    found.flatMap(({ snapshot: { manifest } }) => manifest.adopted.map((name) => [name, manifest.series])),
  )
  const seriesOf = ({ name, snapshot }: Saved): string =>
    snapshot.manifest.series ?? adoptedBy.get(name) ?? name
  const groups = Map.groupBy(found, seriesOf)
  const series = found.flatMap((latest) => {
    const all = groups.get(seriesOf(latest))
    return all?.at(-1) === latest ? [{ all, latest }] : []
  })
  return { series, damaged }
}

/**
 * The latest snapshot of each facility in the folder, oldest first. In format 1, facilities differ by
 * address.
 */
export async function latestOfEach(folder: string): Promise<Saved[]> {
  const last = await openSnapshot(folder)
  const { series, damaged } = await readContents(folder)
  for (const { manifest } of damaged) warn(`The manifest ${manifest} is damaged, and is passed over.`)
  const latest = series.map((each) => each.latest)
  if (latest.every(({ snapshot }) => snapshot.manifest.series === null)) return [last]
  const byFacility = Map.groupBy(latest, ({ snapshot: { manifest } }) => manifest.series ?? manifest.facility)
  return [...byFacility.values()].flatMap((group) => group.slice(-1)).sort((a, b) => a.serial - b.serial)
}

/** The snapshot that the user named, or the latest if they are all of one facility. */
export async function chooseSnapshot(folder: string, wanted: string | undefined): Promise<Saved> {
  if (wanted !== undefined) return openSnapshot(folder, wanted)
  const choices = await latestOfEach(folder)
  if (choices[0] && choices.length === 1) return choices[0]
  for (const { serial, snapshot } of choices) {
    const { facility, started_at } = snapshot.manifest
    const items = await snapshot.countItems().catch(() => 'unreadable')
    warn(
      `--snapshot ${serial} is the latest of a facility at ${facility}, from ${started_at}. Items: ${items}.`,
    )
  }
  throw usageError(`${folder} holds backups of several facilities, or copies of one. Choose with --snapshot.`)
}

/**
 * Removes the older snapshots of one series, and then the files that no snapshot of any series needs.
 * Manifests go first, so that wherever this stops, each backup that is listed is whole.
 */
export async function keepLatest(folder: string, seriesId: string | null, count: number): Promise<void> {
  const { series, damaged } = await readContents(folder)
  const unknowable = (name: string, why: string): CommandError =>
    new CommandError(`The backup is saved, but nothing was removed, since ${name} cannot be read. ${why}`)
  if (damaged[0]) throw unknowable(damaged[0].manifest, 'Move that manifest away.')
  const own = series.find(({ latest }) => latest.snapshot.manifest.series === seriesId)
  const outdated = new Set(own?.all.slice(0, -count))
  const needed = new Set<string>()
  for (const saved of series.flatMap(({ all }) => all)) {
    if (outdated.has(saved)) continue
    const files = await saved.snapshot.itemFiles().catch((error: unknown) => {
      throw unknowable(saved.name, messageOf(error))
    })
    for (const hash of Object.values(saved.snapshot.manifest.parts).flat()) needed.add(hash)
    for (const { sha256 } of files) needed.add(sha256)
  }
  for (const { name } of outdated) await removeSnapshot(folder, name)
  await new Files(folder).keepOnly(needed)
}
