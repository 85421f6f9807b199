import { stat } from 'node:fs/promises'
import { path } from '../client/api.ts'
import { hasStatus } from '../client/errors.ts'
import { CommandError, messageOf } from '../errors.ts'
import { sourceOf } from '../transfer/scan.ts'
import { fill } from '../transfer/store.ts'
import type { Facility } from './facility.ts'
import type { Files, Measure } from './files.ts'

interface Awaited extends Measure {
  readonly id: string
  readonly content_type: string
}

/** The facility says what it still lacks, so nothing is sent twice, and nothing is taken on trust. */
export async function sendBytes(
  facility: Facility,
  files: Files,
  skipped: ReadonlySet<string>,
): Promise<void> {
  for (let outcomes = new Map<string, unknown>(); ; ) {
    const { awaited } = await facility.get<{ awaited: Awaited[] }>('/admin/restore')
    if (awaited.length === 0) return
    const stuck = awaited.find(({ id }) => outcomes.has(id))
    if (stuck) {
      const reason = messageOf(outcomes.get(stuck.id) ?? 'It is still pending.')
      throw new CommandError(
        `The item ${stuck.id} was not restored. ${reason} If its file is damaged, use --skip-damaged.`,
      )
    }
    outcomes = new Map()
    await facility.transfer(awaited, async ({ id, sha256, content_type }, channel) => {
      // An earlier run restored this item's record before its file was known to be damaged.
      if (skipped.has(id)) return facility.api.delete(path`/data/${id}`)
      const place = files.pathOf(sha256)
      const source = sourceOf(place, id, await stat(place))
      const failure = await fill(channel, source, { item: id, sha256, filetype: content_type }).catch(
        (error: unknown) => {
          // The bytes may have arrived with only the answer lost, and an item restored to the trash is then
          // not found by the retry. The next list of awaited items settles it.
          if (hasStatus(error, 400, 404, 409, 410, 460)) return error
          throw error
        },
      )
      outcomes.set(id, failure instanceof Error ? failure : undefined)
    })
  }
}
