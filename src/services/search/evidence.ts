// Answers the questions that hints put to the index, with as few calls to its shards as it can.

import type { KeysAnswer } from '../../index/answers/keys.ts'
import type { Tally, TallyAnswer } from '../../index/answers/tally.ts'
import type { Head } from '../../index/feed/source.ts'
import { ask, type Index, inWaves, type Question } from '../../index/merging/asking.ts'
import { addUp } from '../../index/merging/facets.ts'
import type { Catalogue, Evidence, Profile, Survey } from '../../query/hints/evidence.ts'
import type { Place } from '../../query/places.ts'
import type { Filter, Setting } from '../../query/plan.ts'
import { TEXTS } from '../../query/values/scales.ts'
import { mergeKeys } from './fields.ts'
import type { Term } from './vocabulary.ts'

// After this many passes over the shards, and a few calls more, a guess is tried only in one shard.
const PASSES = 2
const SPARE_CALLS = 8
// No guess at all is tried after this many further calls.
const MAX_GUESSES = 64
const MAX_VALUES = 200
const MAX_ANSWER_CHARS = 100_000

function profileOf(tallies: readonly Tally[]): Profile {
  const { scales, values } = addUp(tallies)
  return { scales, texts: values.flatMap(({ scale, written }) => (scale === TEXTS ? written : [])) }
}

/** Every question goes through `index.scope`, and so sees only what its viewer may. */
export class IndexEvidence implements Evidence {
  setting: Setting
  readonly #index: Index
  readonly #listTerms: (() => Promise<readonly Term[]>) | undefined
  #terms: readonly Term[] | undefined
  /** The shards in which the viewer may see something, in the order in which they are asked. */
  #heads: readonly Head[]
  readonly #keys = new Map<Head, KeysAnswer>()
  #calls = 0

  /** Without `listTerms`, the viewer may not read metadata, and is told of no keys. */
  constructor(index: Index, setting: Setting, listTerms: (() => Promise<readonly Term[]>) | undefined) {
    this.setting = setting
    this.#index = index
    this.#listTerms = listTerms
    this.#heads = index.heads
  }

  async survey(surveys: readonly Survey[]): Promise<Profile[]> {
    const all = surveys.map((survey) => ({ ...survey, tallies: [] as Tally[] }))
    let open = all
    for (const wave of inWaves(this.#heads)) {
      if (open.length === 0) break
      // A query may name one key several times.
      const keys = new Map(open.map(({ places }) => [JSON.stringify(places), places]))
      const answers = await this.#tally(wave, [], [...keys.values()])
      this.#heads = this.#heads.filter((head) => answers[wave.indexOf(head)]?.total !== 0)
      for (const { places, tallies } of open) {
        const at = [...keys.keys()].indexOf(JSON.stringify(places))
        tallies.push(...answers.flatMap((one) => one.tallies[at] ?? []))
      }
      open = open.filter(({ isSettled, tallies }) => !isSettled(profileOf(tallies)))
    }
    return all.map(({ tallies }) => profileOf(tallies))
  }

  /** Asks for all the filters at once, and tells them apart only in a shard where one of them is met. */
  async unmet(filters: readonly Filter[]): Promise<Filter[]> {
    let open = [...filters]
    for (let wave of inWaves(this.#heads)) {
      while (open.length > 0 && wave.length > 0) {
        const any: Filter = { kind: 'any', negated: false, options: open.map((filter) => [filter]) }
        const [first, ...rest] = await this.#having(wave, any)
        if (!first) break
        if (open.length === 1) return []
        const met = await Promise.all(open.map((filter) => this.#having([first], filter)))
        open = open.filter((_, at) => met[at]?.length === 0)
        wave = rest
      }
    }
    return open
  }

  async finds(filter: Filter): Promise<boolean> {
    for (const wave of this.#affordable(this.#heads)) {
      if ((await this.#having(wave, filter)).length > 0) return true
    }
    return false
  }

  async glimpses(filter: Filter): Promise<boolean> {
    const [newest = []] = this.#affordable(this.#heads)
    return (await this.#having(newest, filter)).length > 0
  }

  async texts(
    places: readonly Place[],
    filter: Filter,
    isEnough: (texts: string[]) => boolean,
  ): Promise<string[]> {
    const texts: string[] = []
    for (const wave of this.#affordable(this.#heads)) {
      const answers = await this.#tally(wave, [filter], [places])
      texts.push(...profileOf(answers.flatMap(({ tallies }) => tallies)).texts)
      if (isEnough(texts)) break
    }
    return [...new Set(texts)]
  }

  async catalogue(isEnough: (catalogue: Catalogue) => boolean): Promise<Catalogue> {
    if (!this.#listTerms) return { keys: [], terms: [] }
    this.#terms ??= await this.#listTerms()
    const terms = this.#terms
    this.setting = { ...this.setting, vocabulary: new Map(terms.map(({ name, keys }) => [name, keys])) }
    const question = { ...this.#index.scope, filters: [], maxChars: MAX_ANSWER_CHARS }
    const merged = (): Catalogue => ({ keys: mergeKeys([...this.#keys.values()]).keys, terms })
    let catalogue = merged()
    for (const wave of this.#affordable(this.#heads.filter((head) => !this.#keys.has(head)))) {
      if (this.#keys.size > 0 && isEnough(catalogue)) break
      const answers = await this.#ask(wave, (stub, head) => stub.keys(head, question))
      for (const [at, head] of wave.entries()) this.#keys.set(head, answers[at] as KeysAnswer)
      catalogue = merged()
      // The next questions are about the keys that were just found, so they go to those shards first.
      const telling = wave.filter((_, at) =>
        isEnough({ keys: mergeKeys(answers.slice(at, at + 1)).keys, terms }),
      )
      this.#heads = [...new Set([...telling, ...this.#heads])]
    }
    return catalogue
  }

  /** The waves that a guess may ask, as long as there are calls to spare. */
  *#affordable(heads: readonly Head[]): Generator<Head[]> {
    const allowed = PASSES * this.#index.heads.length + SPARE_CALLS
    for (const wave of inWaves(heads)) {
      const left = allowed - this.#calls + (wave[0] === heads[0] ? MAX_GUESSES : 0)
      if (left <= 0) return
      yield wave.slice(0, left)
    }
  }

  async #having(heads: readonly Head[], filter: Filter): Promise<Head[]> {
    const answers = await this.#tally(heads, [filter], [])
    return heads.filter((_, at) => answers[at]?.total)
  }

  #tally(heads: readonly Head[], filters: Filter[], keys: (readonly Place[])[]): Promise<TallyAnswer[]> {
    const question = {
      ...this.#index.scope,
      filters,
      keys: keys.map((places) => ({ places, unit: undefined })),
      maxValues: MAX_VALUES,
      maxChars: MAX_ANSWER_CHARS,
    }
    return this.#ask(heads, (stub, head) => stub.tally(head, question))
  }

  #ask<Answer>(heads: readonly Head[], question: Question<Answer>): Promise<Answer[]> {
    this.#calls += heads.length
    return ask(this.#index, heads, question)
  }
}
