// Decides which series a new snapshot belongs to. The facility's id is not enough: a copied state folder and
// a database that was wound back both keep their id, and format 1 has none. So the audit log has to show that
// the earlier state led to the later one.

import { isDeepStrictEqual } from 'node:util'
import { CommandError, EXIT } from '../errors.ts'
import { warn } from '../output/print.ts'
import { readContents } from './series.ts'
import type { Lineage, Saved, Snapshot } from './snapshot.ts'

/** Continues the facility's own series, or begins one. Refuses a facility unrelated to any in the folder. */
export async function findLineage(snapshot: Snapshot): Promise<Lineage> {
  const latest = (await readContents(snapshot.folder)).series.map((series) => series.latest).reverse()
  for (const { snapshot: earlier } of latest) {
    const { series } = earlier.manifest
    if (series !== null && (await continues(snapshot, earlier))) return { series, adopted: [] }
  }
  const ofFormat1 = latest.filter((saved) => saved.snapshot.manifest.series === null)
  const adopted = await ownAmong(ofFormat1, snapshot)
  if (adopted.length === 0 && latest.length > 0) await refuseStranger(snapshot, latest)
  if (adopted.length < latest.length) {
    warn(
      `${snapshot.folder} has snapshots that this facility cannot show to be its own, as after a restore, a copy or ` +
        'a change of address. --keep leaves them alone, and a restore will need --snapshot.',
    )
  }
  return { series: crypto.randomUUID(), adopted }
}

/**
 * The snapshots that are this facility's own. Each is compared with the next newer one that was accepted, so
 * the chain reaches back beyond what the sweep has left of the audit log.
 */
async function ownAmong(newestFirst: Saved[], snapshot: Snapshot): Promise<string[]> {
  const own: Saved[] = []
  for (const saved of newestFirst) {
    if (await continues(own.at(-1)?.snapshot ?? snapshot, saved.snapshot)) own.push(saved)
  }
  return own.map(({ name }) => name)
}

/**
 * Whether `later` is a later state of the same facility as `earlier`. In doubt, no: that only costs disk
 * space.
 */
async function continues(later: Snapshot, earlier: Snapshot): Promise<boolean> {
  // Until the original is backed up again, only its address tells it from a copy of its state folder.
  if (later.manifest.facility !== earlier.manifest.facility) return false
  const [id, earlierId] = [later.manifest.facility_id, earlier.manifest.facility_id]
  if (id && earlierId && id !== earlierId) return false
  // A damaged page must not cut a facility off from its own series, so it counts as no evidence.
  const proof = await auditContinues(later, earlier).catch(() => undefined)
  if (proof !== undefined) return proof
  const feedEnd = (of: Snapshot): Promise<number> => of.highest('changes', ({ seq }) => seq)
  return id !== null && id === earlierId && (await feedEnd(later)) >= (await feedEnd(earlier).catch(() => 0))
}

/**
 * Whether the audit log of `later` has the last entry of `earlier`, and no restore since. Every backup writes
 * an entry with its millisecond and its session's id, so a match is no accident. Undefined if the sweep has
 * removed the entries of that time.
 */
async function auditContinues(later: Snapshot, earlier: Snapshot): Promise<boolean | undefined> {
  const { value: last } = await earlier.rowsBackwards('audit').next()
  const { value: oldest } = await later.rows('audit').next()
  if (!last || !oldest || oldest.at > last.at) return undefined
  for await (const entry of later.rowsBackwards('audit')) {
    if (entry.seq <= last.seq) return isDeepStrictEqual(entry, last)
    if (entry.action === 'restore.start') break
  }
  return false
}

/**
 * Throws if the facility is unrelated to every snapshot in the folder, so that after a disaster the nightly
 * backup fails on the new, empty facility. A copy always shares an account with its original, with the same
 * id and time of creation, because a user's row is never deleted.
 */
async function refuseStranger(snapshot: Snapshot, others: Saved[]): Promise<void> {
  const accountsOf = async (of: Snapshot): Promise<Set<string>> =>
    new Set(await Array.fromAsync(of.rows('users'), ({ id, created_at }) => `${id} ${created_at}`))
  const accounts = await accountsOf(snapshot)
  const id = snapshot.manifest.facility_id
  for (const other of others) {
    if (id !== null && id === other.snapshot.manifest.facility_id) return
    // A damaged snapshot counts as related, so that it cannot block a new, sound backup.
    if (!(await accountsOf(other.snapshot).catch(() => accounts)).isDisjointFrom(accounts)) return
  }
  throw new CommandError(
    `${snapshot.folder} holds the backup of another facility, with accounts that this one has never had. ` +
      'Back it up to another folder, or restore that backup into it first.',
    EXIT.refused,
  )
}
