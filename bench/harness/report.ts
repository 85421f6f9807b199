/** Sets up what it needs, measures, adds its tables to the report, and leaves nothing behind. */
export type Benchmark = (report: Report) => Promise<void>

export type Target = { readonly atMost: number } | { readonly atLeast: number }

export type Cell = string | number | { readonly figure: number; readonly target: Target }

export const atLeast = (figure: number, least: number | undefined): Cell =>
  least === undefined ? figure : { figure, target: { atLeast: least } }

export const atMost = (figure: number, most: number | undefined): Cell =>
  most === undefined ? figure : { figure, target: { atMost: most } }

/** Prints a benchmark's tables in Markdown, and counts the targets that are missed. */
export class Report {
  missed = 0

  say(paragraph: string): void {
    console.log(`${paragraph}\n`)
  }

  /** Counts as a missed target. The run goes on, so that one fault does not cost all the other figures. */
  fail(paragraph: string): void {
    this.missed++
    this.say(`WRONG: ${paragraph}`)
  }

  /** Prints a table. The keys of the first row are its columns. */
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

  /** Prints a list of notes that tell the reader what the table above means. */
  explain(...notes: string[]): void {
    this.say(notes.map((note) => `- ${note}`).join('\n'))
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
