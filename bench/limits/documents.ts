// Measures the time and memory that it takes to read and index metadata documents of 10 kB, 100 kB and 1 MB.
//
// The allocations include garbage, and so can exceed an isolate's 128 MB. What is held at once is far less: each of
// these documents can be read with 80 MB of Node's heap.

import { Session } from 'node:inspector/promises'
import { DatabaseSync } from 'node:sqlite'
import { mergePatch } from '../../src/formats/merge-patch.ts'
import { readDocument } from '../../src/formats/read-document.ts'
import { STORE_TABLES, Store } from '../../src/index/store/store.ts'
import type { Cell, Target } from '../harness/report.ts'
import { sqlOn } from '../harness/sql.ts'
import { DOCUMENTS, wideJson } from './inputs.ts'

// The most that ten times the input may cost. Linear work costs 10 times as much, or somewhat more if the input
// outgrows a cache. Work that grows as n^1.3 would reach 20.
export const LINEAR: Target = { atMost: 20 }

const SIZES = [10_000, 100_000, 1_000_000]
// Smaller measurements are mostly noise, so a ratio never divides by less than these.
const FLOOR = { ms: 0.1, megabytes: 0.1 }
// The system counts CPU time in ticks of several milliseconds, so short work is repeated for at least this long.
const LEAST_MICROSECONDS = 60_000

interface Node {
  readonly selfSize: number
  readonly children: readonly Node[]
}

const sizeOf = ({ selfSize, children }: Node): number =>
  children.reduce((sum, child) => sum + sizeOf(child), selfSize)

/** All that `work` allocates on the heap, garbage included, which bounds what it holds at any moment. */
async function megabytesOf(session: Session, work: () => unknown): Promise<number> {
  const everything = { includeObjectsCollectedByMajorGC: true, includeObjectsCollectedByMinorGC: true }
  await session.post('HeapProfiler.startSampling', { samplingInterval: 32_768, ...everything })
  work()
  return sizeOf((await session.post('HeapProfiler.stopSampling')).profile.head) / 1e6
}

/** The faster of two measurements. They use this thread's CPU time, which a busy machine disturbs least. */
function millisecondsOf(work: () => unknown): number {
  const times = [1, 2].map(() => {
    const before = process.threadCpuUsage()
    for (let runs = 1; ; runs++) {
      work()
      const { user, system } = process.threadCpuUsage(before)
      if (user + system > LEAST_MICROSECONDS) return (user + system) / 1000 / runs
    }
  })
  return Math.min(...times)
}

/** The largest factor by which the figure grows from one size to the next. */
const growth = (figures: number[], floor: number): Cell => ({
  figure: Math.max(...figures.slice(1).map((figure, at) => figure / Math.max(figures[at] ?? 0, floor))),
  target: LINEAR,
})

/** Reads the document and writes it into an empty shard, which it leaves empty. */
function index(db: DatabaseSync, bytes: Uint8Array): void {
  const { fields, prose } = readDocument(bytes, undefined)
  const content = { stamp: '', fields: [fields], texts: [...fields.map(({ written }) => written), ...prose] }
  db.exec('begin')
  new Store(sqlOn(db)).write([{ item: 0, part: 'metadata', content }])
  db.exec('rollback')
}

/** Runs the Worker's readers in Node, because the local runtime reports neither CPU time nor allocations. */
export async function documentRows(): Promise<Record<string, Cell>[]> {
  using db = new DatabaseSync(':memory:')
  db.exec(STORE_TABLES)
  const session = new Session()
  session.connect()
  async function row(
    input: string,
    make: (bytes: number) => string,
    use: (bytes: Uint8Array) => unknown,
  ): Promise<Record<string, Cell>> {
    const works = SIZES.map((size) => Buffer.from(make(size))).map((bytes) => () => use(bytes))
    const ms = works.map(millisecondsOf)
    const megabytes: number[] = []
    for (const work of works) megabytes.push(await megabytesOf(session, work))
    const [small = 0, middle = 0, large = 0] = ms
    return {
      Input: input,
      '10 kB, ms': small,
      '100 kB, ms': middle,
      '1 MB, ms': large,
      'Time, ×': growth(ms, FLOOR.ms),
      'Allocated for 1 MB, MB': megabytes.at(-1) ?? 0,
      'Memory, ×': growth(megabytes, FLOOR.megabytes),
    }
  }
  const rows: Record<string, Cell>[] = []
  for (const [name, make] of Object.entries(DOCUMENTS)) {
    rows.push(await row(name, make, (bytes) => index(db, bytes)))
  }
  rows.push(
    await row('merge patch', wideJson, (bytes) =>
      mergePatch({ bytes, contentType: 'application/json' }, bytes),
    ),
  )
  session.disconnect()
  return rows
}
