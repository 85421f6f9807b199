import * as fc from 'fast-check'
import { SHARD_ITEMS } from '../../../src/db/schema/search.ts'
import { formOf } from '../../routes/items/fixtures.ts'
import type { Facility, User } from '../../support/facility.ts'
import { made } from '../../system/permissions/world.ts'
import { documents, documentText, TERM } from '../model.ts'

/** The number that the item at each place gets. Shard 3 stays empty, and shard 6 has only its last item. */
const NUMBERS = {
  12: SHARD_ITEMS - 3,
  45: 2 * SHARD_ITEMS + 300,
  52: 4 * SHARD_ITEMS,
  62: 7 * SHARD_ITEMS - 1,
}
const ITEMS = 72
export const SHARDS = [0, 1, 2, 4, 6, 7]

export const edits = fc.record({
  kind: fc.constantFrom('describe', 'describe', 'rename', 'share', 'trash'),
  target: fc.nat(1000),
  fields: documents,
})

/** Items in several shards, as the facility has them and as the model does. Ada sees some, and the admin all. */
export class Population {
  readonly facility: Facility
  /** The newest comes first. */
  readonly items = []
  declare ada: User

  constructor(facility: Facility) {
    this.facility = facility
  }

  /** A search after each write makes a block of it, so that blocks are merged and have dead parts. */
  async fill(seed: number): Promise<void> {
    const { facility } = this
    this.ada = await facility.user('ada')
    await made(facility.admin.put(`/vocabulary/${TERM.term}`, TERM))
    const drawn = await fc.sample(fc.tuple(documents, edits), { seed, numRuns: ITEMS, unbiased: true })
    for (const [place, [fields, edit]] of drawn.entries()) {
      if (NUMBERS[place]) {
        await facility.sql("update sqlite_sequence set seq = ? where name = 'items'", NUMBERS[place] - 1)
      }
      const [owner, name] = [place % 4 === 0 ? facility.admin : this.ada, `n${place}`]
      const form = formOf({ data: Buffer.from('x'), metadata: documentText(fields) })
      const { id } = await made(owner.post(`/data?name=${name}`, form))
      this.items.unshift({ id, name, owner, fields, isShared: false, isTrashed: false })
      if (place % 2 === 1) await this.edit(edit)
      if (place % 5 > 0) await made(facility.admin.get('/data?limit=1&count=true'))
    }
  }

  targetOf({ target }) {
    return this.items[target % this.items.length]
  }

  /** Sharing and trashing are undone the next time. Whatever is done to an item in the trash restores it. */
  async edit(edit): Promise<void> {
    const item = this.targetOf(edit)
    const { owner, id } = item
    if (item.isTrashed || edit.kind === 'trash') {
      await made(item.isTrashed ? owner.post(`/trash/${id}/restore`) : owner.delete(`/data/${id}`))
      item.isTrashed = !item.isTrashed
    } else if (edit.kind === 'describe') {
      await made(owner.put(`/data/${id}/metadata`, documentText(edit.fields)))
      item.fields = edit.fields
    } else if (edit.kind === 'rename') {
      item.name += 'x'
      await made(owner.patch(`/data/${id}/info`, { name: item.name }))
    } else {
      item.isShared = !item.isShared
      await made(owner.put(`/data/${id}/sharing`, { users: item.isShared ? ['ada'] : [] }))
    }
  }

  seenBy(asAdmin: boolean) {
    const items = this.items.filter(
      ({ owner, isShared, isTrashed }) => !isTrashed && (asAdmin || isShared || owner === this.ada),
    )
    return { client: asAdmin ? this.facility.admin : this.ada, items }
  }
}
