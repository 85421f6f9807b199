import { formatBytes } from '../../src/shared/sizes.ts'

const REDRAW_MS = 100
const BAR_COLUMNS = 20

/** One line at the foot of a terminal. A pipe or a log gets nothing. */
export class Progress {
  readonly #files: number
  readonly #bytes: number
  readonly #running = new Map<object, number>()
  readonly #began = performance.now()
  #filesDone = 0
  #bytesDone = 0
  #bytesMoved = 0
  #drawnAt = -Infinity

  constructor(files: readonly { size: number }[]) {
    this.#files = files.length
    this.#bytes = files.reduce((sum, { size }) => sum + size, 0)
    this.#draw()
  }

  advance(file: object, bytes: number): void {
    // A file's first report may include what an earlier run sent, which says nothing of the speed.
    this.#bytesMoved += Math.max(0, bytes - (this.#running.get(file) ?? bytes))
    this.#running.set(file, bytes)
    if (performance.now() - this.#drawnAt >= REDRAW_MS) this.#draw()
  }

  finish(file: { size: number }): void {
    this.#running.delete(file)
    this.#filesDone++
    this.#bytesDone += file.size
    this.#draw()
  }

  /** Lets `print` write where the line was. */
  above(print: () => void): void {
    this.clear()
    print()
    this.#draw()
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K')
  }

  #draw(): void {
    if (!process.stderr.isTTY) return
    this.#drawnAt = performance.now()
    const done = this.#running.values().reduce((sum, bytes) => sum + bytes, this.#bytesDone)
    const bar = '#'.repeat(Math.floor((BAR_COLUMNS * done) / (this.#bytes || 1))).padEnd(BAR_COLUMNS)
    const rate = Math.round((1000 * this.#bytesMoved) / (this.#drawnAt - this.#began + 1))
    const parts = [
      `[${bar}]`,
      `${this.#filesDone} of ${this.#files} files`,
      `${formatBytes(done)} of ${formatBytes(this.#bytes)}`,
      ...(rate > 0 ? [`${formatBytes(rate)}/s`] : []),
    ]
    // A line that wraps cannot be drawn over.
    process.stderr.write(`\r${parts.join('  ').slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`)
  }
}
