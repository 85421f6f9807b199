import { beforeAll, beforeEach, expect } from 'vitest'
import { SHARD_ITEMS } from '../../../src/db/schema/search.ts'
import { formOf } from '../../routes/items/fixtures.ts'
import { type Facility, LONG_SESSIONS, useFacility } from '../../support/facility.ts'
import type { Reply } from '../../support/reply.ts'
import { made } from '../../system/permissions/world.ts'

/** The shard that the tests disturb. Shard 0 has one item, so that an answer without this shard is not empty. */
export const SHARD = 1
/** A failure that is not tried again, so that no test waits for pauses. */
export const LASTING = { times: 1e9, message: 'D1_ERROR: D1 DB is overloaded.' }

// A slice reads up to 512 KiB of documents, so it takes only one with this much.
const PADDING = ' '.repeat(270_000)

/** Writes items that each have a number of their own, and knows what a search must then say. */
export class Ledger {
  readonly facility: Facility
  /** The number of each item outside the trash, by its id. */
  numbers = new Map<string, number>()
  #last = 0

  constructor(facility: Facility) {
    this.facility = facility
  }

  async upload({ fillsASlice = false } = {}): Promise<string> {
    const metadata = this.#nextDocument() + (fillsASlice ? PADDING : '')
    const { id } = await made(this.facility.admin.post('/data', formOf({ data: Buffer.from('x'), metadata })))
    this.numbers.set(id, this.#last)
    return id
  }

  async edit(id: string): Promise<void> {
    await made(this.facility.admin.put(`/data/${id}/metadata`, this.#nextDocument()))
    this.numbers.set(id, this.#last)
  }

  async trash(id: string): Promise<void> {
    await made(this.facility.admin.delete(`/data/${id}`))
    this.numbers.delete(id)
  }

  /** Needs the shards' words, columns and totals. */
  search(): Promise<Reply> {
    return this.facility.admin.get('/data?q=gold&fields=n&sort=n&count=true')
  }

  /** Whether the search was answered. It throws unless the reply is right, or says to try again. */
  judge({ status, json, text, headers }: Reply): boolean {
    if (status === 503 && headers.has('retry-after')) return false
    expect(status, text).toBe(200)
    expect({
      total: json.total,
      items: json.items.map(({ id, fields }) => [id, ...fields.n.map(Number)]),
    }).toEqual({
      total: this.numbers.size,
      items: [...this.numbers].sort(([, a], [, b]) => a - b),
    })
    return true
  }

  /** A build that has lasted a while is left to the alarm, and on a busy machine any build may. */
  async expectRight(): Promise<void> {
    let reply = await this.search()
    if (reply.json.code === 'index_building') {
      await this.facility.runAlarm(SHARD)
      reply = await this.search()
    }
    expect(this.judge(reply), reply.text).toBe(true)
  }

  /** Leaves the shard with only the first slice of a build. Each slice begins with a call to D1. */
  async beginBuild(): Promise<void> {
    const build = async (fault) => {
      await this.facility.wipeShard(SHARD)
      await this.facility.planFault({ of: 'shards', ...fault })
      await this.search()
      return this.facility.settle()
    }
    const at = (await build({})).findIndex(({ store }, index) => store === 'D1' && index > 0)
    await build({ at, ...LASTING })
    const { built } = await stateOf(this.facility)
    expect(built > 0 && built < 1).toBe(true)
  }

  #nextDocument(): string {
    return JSON.stringify({ sample: 'gold', n: ++this.#last })
  }
}

/** A facility whose shards only work when they are asked, and have caught up at the start of each test. */
export function useLedger(): Ledger {
  const ledger = new Ledger(useFacility({ vars: LONG_SESSIONS }))
  const { facility } = ledger
  beforeAll(async () => {
    await facility.setAlarms(false)
    await ledger.upload()
    await facility.sql("update sqlite_sequence set seq = ? where name = 'items'", SHARD * SHARD_ITEMS - 1)
    await ledger.upload()
  })
  beforeEach(async () => {
    await facility.settle()
    await ledger.expectRight()
  })
  return ledger
}

export const stateOf = async (facility: Facility) =>
  JSON.parse((await facility.shardSql(SHARD, 'select json from state'))[0].json)
