/** Sets up what it needs, measures, adds its tables to the report, and leaves nothing behind. */
export type Benchmark = (report: Report) => Promise<void>

export type Target = { readonly atMost: number } | { readonly atLeast: number }

export type Cell = string | number | { readonly figure: number; readonly target: Target }

export const atLeast = (figure: number, least: number | undefined): Cell =>
  least === undefined ? figure : { figure, target: { atLeast: least } }

/** Prints tables in Markdown, as docs/internals/performance.md has them, and counts the targets that are missed. */
export class Report {
  missed = 0
  readonly #paragraphs: string[] = []

  get markdown(): string {
    return this.#paragraphs.join('\n\n')
  }

  say(paragraph: string): void {
    this.#paragraphs.push(paragraph)
    console.log(`${paragraph}\n`)
  }

  /** Every row has the columns of the first. */
  table(title: string, rows: readonly Readonly<Record<string, Cell>>[]): void {
    const heads = Object.keys(rows[0] ?? {})
    const texts = rows.map((row) => heads.map((head) => this.#text(row[head] ?? '')))
    const widths = heads.map((head, at) => Math.max(head.length, ...texts.map((row) => row[at]?.length ?? 0)))
    const line = (cells: string[]): string =>
      `| ${cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' | ')} |`
    const rule = widths.map((width) => '-'.repeat(width))
    this.say(title.endsWith('.') ? title : `${title}:`)
    this.say([heads, rule, ...texts].map(line).join('\n'))
  }

  #text(cell: Cell): string {
    if (typeof cell === 'string') return cell.replaceAll('|', '\\|')
    if (typeof cell === 'number') return shown(cell)
    const { figure, target } = cell
    const met = 'atMost' in target ? figure <= target.atMost : figure >= target.atLeast
    if (!met) this.missed++
    const bound = 'atMost' in target ? `≤ ${shown(target.atMost)}` : `≥ ${shown(target.atLeast)}`
    return `${shown(figure)} (${met ? '' : 'MISSES '}${bound})`
  }
}

const shown = (figure: number): string =>
  figure.toLocaleString('en', { maximumFractionDigits: figure < 10 ? 2 : figure < 100 ? 1 : 0 })
