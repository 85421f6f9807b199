import { CREDENTIAL_PARTS, PART_NAMES } from '../../src/shared/backup-format.ts'
import { CommandError } from '../errors.ts'
import { note, warn } from '../output/print.ts'
import { findDamage } from './damage.ts'
import type { Facility } from './facility.ts'
import { sendBytes } from './send-bytes.ts'
import { sendRows } from './send-rows.ts'
import { chooseSnapshot, latestOfEach } from './series.ts'
import { type ItemFile, openSnapshot, type Snapshot } from './snapshot.ts'

export interface RestoreOptions {
  readonly snapshot?: string
  readonly keys: boolean
  readonly skipDamaged?: boolean
}

interface State {
  readonly state: 'none' | 'open' | 'finished'
  readonly admin: string | null
  readonly admin_overruled: boolean
}

export interface Restored extends Omit<State, 'state'> {
  readonly snapshot: string
  readonly items: number
  readonly skipped: string[]
}

/**
 * The command keeps no state. Running it again, from any machine, resumes from what the facility already has.
 */
export async function restore(
  facility: Facility,
  folder: string,
  options: RestoreOptions,
): Promise<Restored> {
  const { snapshot, name, id } = await chooseSnapshot(folder, options.snapshot)
  const { state } = await facility.get<State>('/admin/restore')
  note(`Restoring ${name}, the backup of ${snapshot.manifest.facility}`)
  // Damage is looked for first, since a facility accepts only one restore. On resuming, the facility's own
  // checks suffice.
  const damaged = state === 'none' || options.skipDamaged ? await findDamage(snapshot) : []
  reportDamage(snapshot, damaged, options.skipDamaged === true)
  for (const { itemSeq } of damaged) snapshot.without.add(itemSeq)
  const skipped = new Set(damaged.map(({ itemId }) => itemId))
  const selection = {
    snapshot,
    itemSeqs: new Set((await snapshot.itemFiles()).map(({ itemSeq }) => itemSeq)),
  }

  if ((await begin(facility, snapshot, id)).state === 'open') {
    for (const part of PART_NAMES)
      if (!CREDENTIAL_PARTS.includes(part)) await sendRows(facility, selection, part)
    await sendBytes(facility, snapshot.files, skipped)
    while ((await facility.post<{ more: boolean }>('/admin/reindex')).more);
    for (const part of CREDENTIAL_PARTS) {
      if (part !== 'keys' || options.keys) await sendRows(facility, selection, part)
    }
  } else note('This backup has been restored here already. Nothing was changed.')
  const { admin, admin_overruled } = await facility.post<State>('/admin/restore/finish')
  return { snapshot: name, items: selection.itemSeqs.size, skipped: [...skipped], admin, admin_overruled }
}

/**
 * Verifies the snapshot that is named, or the latest of each facility, and returns their names. Needs no
 * facility.
 */
export async function check(folder: string, wanted: string | undefined): Promise<string[]> {
  const chosen = wanted === undefined ? await latestOfEach(folder) : [await openSnapshot(folder, wanted)]
  for (const { snapshot } of chosen) reportDamage(snapshot, await findDamage(snapshot), false)
  return chosen.map(({ name }) => name)
}

function reportDamage({ files }: Snapshot, damaged: ItemFile[], goesOn: boolean): void {
  for (const { itemId, sha256 } of damaged)
    warn(`${files.pathOf(sha256)}, of the item ${itemId}, is missing or damaged.`)
  if (damaged.length === 0 || goesOn) return
  throw new CommandError(
    'The backup is damaged. Mend it with "backup --verify", or restore the rest with --skip-damaged.',
  )
}

async function begin(facility: Facility, snapshot: Snapshot, backup: string): Promise<State> {
  const lastItem = await snapshot.highest('items', ({ seq }) => seq)
  return facility.post('/admin/restore', {
    format: snapshot.manifest.records_format,
    backup,
    // The feed also names items that have been purged.
    last_item_seq: Math.max(lastItem, await snapshot.highest('changes', ({ item_seq }) => item_seq)),
    last_change_seq: await snapshot.highest('changes', ({ seq }) => seq),
    last_audit_seq: await snapshot.highest('audit', ({ seq }) => seq),
  })
}
