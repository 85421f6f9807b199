// What hints may learn from the index. All of it is limited to the items that the caller may read.

import type { Value } from '../../formats/field.ts'
import type { Place } from '../places.ts'
import type { Filter, Setting } from '../plan.ts'
import type { TermKey } from '../terms/term-key.ts'
import type { Scale } from '../values/scales.ts'

/** What the values of one key are like. It has no scales if no item has the key. */
export interface Profile {
  /** The commonest comes first. */
  readonly scales: readonly {
    readonly scale: Scale
    /** In the base unit. */
    readonly min: number
    readonly max: number
    /** How many values are written in each unit. */
    readonly units: ReadonlyMap<string, number>
  }[]
  /** The commonest values that are text. */
  readonly texts: readonly string[]
}

export interface Survey {
  readonly places: readonly Place[]
  /** Whether older items need not be looked at. */
  readonly isSettled: (profile: Profile) => boolean
}

export interface Catalogue {
  readonly keys: readonly {
    readonly path: readonly string[]
    readonly types: ReadonlySet<Value['type']>
    readonly units: ReadonlySet<string>
    readonly count: number
  }[]
  readonly terms: readonly { readonly term: string; readonly keys: readonly TermKey[] }[]
}

/**
 * A hint says that something is in no item only after `survey` or `unmet`, which look everywhere. The other
 * questions serve to find a better query, and may leave older items out.
 */
export interface Evidence {
  /** Its vocabulary has all the terms once `catalogue` has been called. */
  readonly setting: Setting
  survey(keys: readonly Survey[]): Promise<Profile[]>
  /** Those of the filters that no item passes. */
  unmet(filters: readonly Filter[]): Promise<Filter[]>
  finds(filter: Filter): Promise<boolean>
  /** Looks only at the newest items. It is for a filter that is expected to find nothing. */
  glimpses(filter: Filter): Promise<boolean>
  /** The texts under a key in the items that pass a filter. */
  texts(places: readonly Place[], filter: Filter, isEnough: (texts: string[]) => boolean): Promise<string[]>
  catalogue(isEnough: (catalogue: Catalogue) => boolean): Promise<Catalogue>
}
