import { MAX_RESTORE_BYTES, mostRestored, type Part, type RowOf } from '../../src/shared/backup-format.ts'
import type { Facility } from './facility.ts'
import type { Snapshot } from './snapshot.ts'

// Text may double in size when the facility quotes it again for D1. A row larger than this is sent alone.
const REQUEST_BYTES = MAX_RESTORE_BYTES / 2

export interface Selection {
  readonly snapshot: Snapshot
  /** The items to restore. */
  readonly itemSeqs: ReadonlySet<number>
}

/** Sends one part of the backup, in requests that the facility can take. */
export async function sendRows(facility: Facility, selection: Selection, part: Part): Promise<void> {
  const send = (items: unknown[]): Promise<unknown> => facility.post(`/admin/restore/${part}`, { items })
  // Pages are split but never joined, since only the rows of one page were true at one moment.
  for await (const page of selection.snapshot.pages(part)) {
    const batch: unknown[] = []
    let bytes = 0
    for (const stored of page) {
      const row = await asSent(selection, stored)
      if (!row) continue
      const size = Buffer.byteLength(JSON.stringify(row))
      if (batch.length === mostRestored(part) || (batch.length > 0 && bytes + size > REQUEST_BYTES)) {
        await send(batch.splice(0))
        bytes = 0
      }
      batch.push(row)
      bytes += size
    }
    if (batch.length > 0) await send(batch)
  }
}

/**
 * The row to send, with a large document's bytes put back in. Undefined if its item is not being restored.
 */
async function asSent({ snapshot, itemSeqs }: Selection, row: RowOf<Part>): Promise<object | undefined> {
  if ('revisions' in row) return itemSeqs.has(row.seq) ? row : undefined
  if (!('number' in row)) return row
  if (!itemSeqs.has(row.item_seq)) return undefined
  return { ...row, base64: row.base64 ?? (await snapshot.files.read(row.sha256)).toString('base64') }
}
