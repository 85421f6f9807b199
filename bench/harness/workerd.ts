import { readdirSync, readFileSync } from 'node:fs'

const proc = (path: string): string => readFileSync(`/proc/${path}`, 'utf8')

/** Reads the CPU time and memory of a runtime's process from /proc. They include the local D1, KV and R2. */
export class Workerd {
  readonly #pid: string

  constructor(pid: string) {
    this.#pid = pid
  }

  /** The runtime that this process started last. */
  static newest(): Workerd {
    const children = proc(`self/task/${process.pid}/children`).trim().split(' ')
    const pid = children.findLast((child) => proc(`${child}/comm`).trim() === 'workerd')
    if (!pid) throw new Error('The runtime is not among the children of this process.')
    return new Workerd(pid)
  }

  /** The CPU time of all its threads. Unlike the time on the clock, this hardly depends on the machine's load. */
  cpuMs(): number {
    const threads = readdirSync(`/proc/${this.#pid}/task`)
    const nanoseconds = threads.map((id) => Number.parseInt(proc(`${this.#pid}/task/${id}/schedstat`), 10))
    return nanoseconds.reduce((sum, one) => sum + one) / 1e6
  }

  peakBytes(): number {
    return Number(/^VmHWM:\s+(\d+) kB/m.exec(proc(`${this.#pid}/status`))?.[1]) * 1024
  }
}
