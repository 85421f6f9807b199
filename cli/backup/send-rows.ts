import { MAX_RESTORE_BYTES, mostRestored, type Part, type RecordOf } from '../../src/shared/backup-format.ts'
import type { Facility } from './facility.ts'
import type { Snapshot } from './snapshot.ts'

// Text may double when the facility quotes it again for D1. A larger record goes alone.
const REQUEST_BYTES = MAX_RESTORE_BYTES / 2

export interface Selection {
  readonly snapshot: Snapshot
  /** The items to restore. */
  readonly itemSeqs: ReadonlySet<number>
}

/** Sends one part of the backup, in requests that the facility can take. */
export async function sendRecords(facility: Facility, selection: Selection, part: Part): Promise<void> {
  const send = (items: unknown[]): Promise<unknown> => facility.post(`/admin/restore/${part}`, { items })
  // Pages are split but never joined, since only the records of one page were true at one moment.
  for await (const page of selection.snapshot.pages(part)) {
    const batch: unknown[] = []
    let bytes = 0
    for (const stored of page) {
      const record = await asSent(selection, stored)
      if (!record) continue
      const size = Buffer.byteLength(JSON.stringify(record))
      if (batch.length === mostRestored(part) || (batch.length > 0 && bytes + size > REQUEST_BYTES)) {
        await send(batch.splice(0))
        bytes = 0
      }
      batch.push(record)
      bytes += size
    }
    if (batch.length > 0) await send(batch)
  }
}

/** Nothing for an item that is not restored; for a large document, the record with its bytes put back. */
async function asSent(
  { snapshot, itemSeqs }: Selection,
  record: RecordOf<Part>,
): Promise<object | undefined> {
  if ('revisions' in record) return itemSeqs.has(record.seq) ? record : undefined
  if (!('number' in record)) return record
  if (!itemSeqs.has(record.item_seq)) return undefined
  return { ...record, base64: record.base64 ?? (await snapshot.files.read(record.sha256)).toString('base64') }
}
