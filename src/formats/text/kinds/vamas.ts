// Reads VAMAS files (ISO 14976) from surface analysis. They have no keys: a value's line says what it is.

import type { Member, Parsed } from '../../fields/tree.ts'
import { parseLines } from '../plain/lines.ts'

// The standard's value for a number that is not known.
const UNKNOWN = 1e37
const ION_TECHNIQUE = /^(?:FABMS|ISS|SIMS|SNMS)/

interface Experiment {
  readonly mode: string
  readonly isRegular: boolean
  readonly variables: number
  readonly futureEntries: number
}

export const isVamas = (lines: readonly string[]): boolean =>
  lines.find((line) => line.trim() !== '')?.startsWith('VAMAS Surface Chemical Analysis') ?? false

export function parseVamas(lines: readonly string[]): Parsed {
  const file = new Entries(lines)
  file.read('Format', 'Institution', 'Instrument model', 'Operator', 'Experiment')
  file.readComment()
  const mode = file.read('Experiment mode')
  const isRegular = file.read('Scan mode') === 'REGULAR'
  if (/^(?:MAP|MAPDP|NORM|SDP)$/.test(mode)) file.skip(1)
  if (/^(?:MAP|MAPDP)$/.test(mode)) file.skip(3)
  const variables = file.count()
  file.skip(2 * variables)
  // With a list of included entries, which the standard has withdrawn, blocks have another layout.
  if (file.count() > 0) return file.parsed()
  file.skip(file.count())
  const [futureOwnEntries, futureEntries] = [file.count(), file.count()]
  file.skip(futureOwnEntries)
  for (let left = file.count(); left > 0 && !file.ended; left--) {
    readBlock(file, { mode, isRegular, variables, futureEntries })
  }
  return file.parsed()
}

/** A block is one spectrum. */
function readBlock(file: Entries, { mode, isRegular, variables, futureEntries }: Experiment): void {
  const isProfile = mode.includes('DP')
  file.read('Block', 'Sample')
  const [year, month, day, ...clock] = file.take(6).map((part) => part.padStart(2, '0'))
  if (Number(month) > 0) file.add('Date', `${year}-${month}-${day} ${clock.join(':')}`)
  file.skip(1)
  file.readComment()
  const technique = file.read('Technique')
  file.skip((/^(?:MAP|MAPDP)$/.test(mode) ? 2 : 0) + variables)
  file.read('Source')
  if (isProfile || ION_TECHNIQUE.test(technique)) file.skip(3)
  file.read('Source energy (eV)', 'Source strength', 'Beam width x (µm)', 'Beam width y (µm)')
  if (/^(?:MAP|SEM)/.test(mode)) file.read('Field of view x (µm)', 'Field of view y (µm)')
  if (/^(?:MAPSV|SEM)/.test(mode)) file.skip(6)
  file.read('Angle of incidence (°)', 'Source azimuth (°)')
  const analyser = file.read('Analyser mode')
  file.read(analyser === 'FAT' ? 'Pass energy (eV)' : 'Analyser resolution')
  file.skip(technique === 'AES diff' ? 2 : 1)
  file.read('Work function (eV)', 'Target bias (V)', 'Analysis width x (µm)', 'Analysis width y (µm)')
  file.read('Take-off angle (°)', 'Take-off azimuth (°)', 'Species', 'Transition')
  file.skip(1)
  if (isRegular) {
    file.read('Abscissa')
    const [unit] = file.take(1)
    file.read(`Abscissa start (${unit})`, `Abscissa increment (${unit})`)
  }
  const columns = file.count()
  file.skip(2 * columns)
  file.read('Signal mode', 'Collection time (s)', 'Number of scans')
  file.skip(isProfile && !ION_TECHNIQUE.test(technique) ? 8 : 1)
  file.read('Sample tilt (°)', 'Sample tilt azimuth (°)', 'Sample rotation (°)')
  for (let left = file.count(); left > 0 && !file.ended; left--) {
    const [label, unit] = file.take(2)
    file.read(unit === 'd' || unit === 'n' ? `${label}` : `${label} (${unit})`)
  }
  file.skip(futureEntries)
  file.skip(file.count() + 2 * columns)
}

/** Goes through the lines, and keeps each distinct value under the name that the caller gives it. */
class Entries {
  readonly #lines: readonly string[]
  readonly #members = new Map<string, Member>()
  readonly #comments = new Set<string>()
  #at: number

  constructor(lines: readonly string[]) {
    this.#lines = lines
    this.#at = lines.findIndex((line) => line.trim() !== '')
  }

  get ended(): boolean {
    return this.#at >= this.#lines.length
  }

  skip(count: number): void {
    this.#at += count
  }

  take(count: number): string[] {
    this.skip(count)
    return this.#lines.slice(this.#at - count, this.#at).map((line) => line.trim())
  }

  /** Anything but a count means that the place in the file is lost, so reading ends. */
  count(): number {
    const [line = ''] = this.take(1)
    if (/^\d{1,9}$/.test(line)) return Number(line)
    this.#at = this.#lines.length
    return 0
  }

  /** Reads a line for each name, and returns the last. */
  read(...names: string[]): string {
    const values = this.take(names.length)
    for (const [at, value] of values.entries()) this.add(names[at] ?? '', value)
    return values.at(-1) ?? ''
  }

  add(name: string, tree: string): void {
    if (tree && Number(tree) !== UNKNOWN) this.#members.set(`${name}\n${tree}`, { name, tree })
  }

  readComment(): void {
    for (const line of this.take(this.count())) this.#comments.add(line)
  }

  /** Vendors put their own settings into the comments. */
  parsed(): Parsed {
    const { tree, prose } = parseLines([...this.#comments])
    return { tree: { members: [...this.#members.values(), { name: 'Comment', tree }] }, prose }
  }
}
