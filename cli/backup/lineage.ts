// Which series a new snapshot belongs to. An id alone cannot tell: a copied state folder and a database that was
// wound back both keep theirs, and format 1 has none. So the audit record has to show that one state led to the other.

import { isDeepStrictEqual } from 'node:util'
import { CommandError, EXIT } from '../errors.ts'
import { warn } from '../output/print.ts'
import { readContents } from './series.ts'
import type { Lineage, Saved, Snapshot } from './snapshot.ts'

/** Goes on with the facility's own series, or begins one. Refuses a facility that has nothing to do with the folder. */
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

/** From the newest back. Each vouches for the one before, which reaches further than a swept audit record does. */
async function ownAmong(newestFirst: Saved[], snapshot: Snapshot): Promise<string[]> {
  const own: Saved[] = []
  for (const saved of newestFirst) {
    if (await continues(own.at(-1)?.snapshot ?? snapshot, saved.snapshot)) own.push(saved)
  }
  return own.map(({ name }) => name)
}

/** Whether `later` is the same facility as `earlier`, further on. In doubt it is not, which only costs disk space. */
async function continues(later: Snapshot, earlier: Snapshot): Promise<boolean> {
  // Until the original is backed up again, nothing else tells it from a copy of its state folder.
  if (later.manifest.facility !== earlier.manifest.facility) return false
  const [id, earlierId] = [later.manifest.facility_id, earlier.manifest.facility_id]
  if (id && earlierId && id !== earlierId) return false
  // A damaged page must not keep a facility from its own series.
  const proof = await auditContinues(later, earlier).catch(() => undefined)
  if (proof !== undefined) return proof
  const feedEnd = (of: Snapshot): Promise<number> => of.highest('changes', ({ seq }) => seq)
  return id !== null && id === earlierId && (await feedEnd(later)) >= (await feedEnd(earlier).catch(() => 0))
}

/**
 * Whether `later` has the last audit entry of `earlier`, and no restore since. Every backup writes such entries, with
 * their millisecond and its session's id. Undefined if the sweep has removed the entries of that time.
 */
async function auditContinues(later: Snapshot, earlier: Snapshot): Promise<boolean | undefined> {
  const { value: last } = await earlier.recordsBackwards('audit').next()
  const { value: oldest } = await later.rows('audit').next()
  if (!last || !oldest || oldest.at > last.at) return undefined
  for await (const entry of later.recordsBackwards('audit')) {
    if (entry.seq <= last.seq) return isDeepStrictEqual(entry, last)
    if (entry.action === 'restore.start') break
  }
  return false
}

/**
 * After a disaster, the nightly job must fail on the new, empty facility. Every copy shares an account with its
 * original, made in the same millisecond, since the row of a user never goes away.
 */
async function refuseStranger(snapshot: Snapshot, others: Saved[]): Promise<void> {
  const accountsOf = async (of: Snapshot): Promise<Set<string>> =>
    new Set(await Array.fromAsync(of.rows('users'), ({ id, created_at }) => `${id} ${created_at}`))
  const accounts = await accountsOf(snapshot)
  const id = snapshot.manifest.facility_id
  for (const other of others) {
    if (id !== null && id === other.snapshot.manifest.facility_id) return
    // One that is damaged must not stand in the way of a sound one.
    if (!(await accountsOf(other.snapshot).catch(() => accounts)).isDisjointFrom(accounts)) return
  }
  throw new CommandError(
    `${snapshot.folder} holds the backup of another facility, with accounts that this one has never had. ` +
      'Back it up to another folder, or restore that backup into it first.',
    EXIT.refused,
  )
}
