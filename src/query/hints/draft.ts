// The better query, as it is mended step by step, and the faults that were found on the way.

import { hasCode } from '../../problem.ts'
import { type Filter, planQuery, type Setting } from '../plan.ts'
import { parseQuery, type Simple, type Stretch, simpleOnes, withStraightQuotes } from '../query.ts'

export interface Hint {
  readonly detail: string
  /** The query with all its faults mended, or null if this fault has no known cure. */
  readonly query: string | null
}

export interface Edit extends Stretch {
  readonly text: string
}

export interface Fault {
  readonly detail: string
  readonly edit?: Edit | undefined
}

export type Keyed = Exclude<Simple, { kind: 'words' }>
export type Compared = Extract<Simple, { kind: 'comparison' }>

export const replacing = ({ at, end }: Stretch, text: string): Edit => ({ at, end, text })

/** Where the values of a condition stand. */
export const valuesOf = ({ alternatives, end }: Compared): Stretch => ({
  at: alternatives[0]?.at ?? end,
  end,
})

// Whether a query is refused does not depend on its setting.
const ANY_SETTING: Setting = { vocabulary: new Map(), self: null, now: 0, zone: 'UTC' }

/** Nothing if the query would be refused. */
function read(text: string, setting = ANY_SETTING): { simples: Simple[]; filters: Filter[] } | undefined {
  try {
    const conditions = parseQuery(text)
    return { simples: simpleOnes(conditions), filters: planQuery(conditions, setting) }
  } catch (error) {
    if (hasCode(error, 'bad_query')) return undefined
    throw error
  }
}

/** The filter for the text of one condition. */
export const filterFor = (condition: string, setting: Setting): Filter | undefined =>
  read(condition, setting)?.filters[0]

export class Draft {
  text: string
  simples: readonly Simple[]
  readonly #isMended = new Map<string, boolean>()

  constructor(query: string) {
    this.text = withStraightQuotes(query)
    this.simples = read(this.text)?.simples ?? []
  }

  get hints(): Hint[] {
    return [...this.#isMended].map(([detail, isMended]) => ({
      detail,
      query: isMended ? this.text.trim() : null,
    }))
  }

  textOf({ at, end }: Stretch): string {
    return this.text.slice(at, end)
  }

  /** A condition without its minus, and with an edit if one is given. */
  positive({ at, end, negated }: Simple, edit: Edit = { at: end, end, text: '' }): string {
    return this.text.slice(at + Number(negated), edit.at) + edit.text + this.text.slice(edit.end, end)
  }

  /** The plain words that follow a condition directly, with only spaces between. */
  wordsAfter(simple: Simple): Simple[] {
    const next = this.simples[this.simples.indexOf(simple) + 1]
    const isPlain = next?.kind === 'words' && !next.negated && next.alternatives.length === 1
    return isPlain && this.adjoin(simple, next) ? [next, ...this.wordsAfter(next)] : []
  }

  adjoin(first: Stretch, second: Stretch): boolean {
    return this.text.slice(first.end, second.at).trim() === ''
  }

  /** Takes faults in the order of the query. An edit is made only if the query can still be read after it. */
  mend(faults: readonly Fault[]): void {
    let reached = 0
    let shift = 0
    for (const fault of faults) {
      const { edit } = fault
      if (edit && edit.at < reached) continue
      const text = edit && this.text.slice(0, edit.at + shift) + edit.text + this.text.slice(edit.end + shift)
      const simples = text === undefined ? undefined : read(text)?.simples
      if (edit && text !== undefined && simples) {
        shift += text.length - this.text.length
        reached = edit.end
        this.text = text
        this.simples = simples
      }
      this.#isMended.set(fault.detail, simples !== undefined || this.#isMended.get(fault.detail) === true)
    }
  }
}
