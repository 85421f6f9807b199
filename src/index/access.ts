// Who may see an item, in the form in which a shard decides it. An item lists its passes, and a caller who
// holds one of them sees it. `visibleTo` says the same in SQL, and has the last word on each record shown.

import type { Caller } from '../auth/caller.ts'
import { type Holding, holdingOf, listsPublicItems } from '../auth/policy/item-policy.ts'
import type { Field } from '../formats/field.ts'
import { RECORD } from '../query/places.ts'
import type { Values } from '../query/values/kinds.ts'
import { ACCESS } from './store/parts.ts'

export interface Viewer {
  readonly passes: readonly string[] | 'all'
  /** The viewer also sees the items that are public at this time. Null for one who lists no public items. */
  readonly now: number | null
}

const passOf = ({ ownerId, serviceId }: Holding): string => `held:${ownerId ?? ''}:${serviceId ?? ''}`

/** `audiences` are those whose shared items the caller's credential opens. */
export function viewerOf(caller: Caller, audiences: readonly string[]): Viewer {
  const holding = holdingOf(caller)
  const passes =
    holding === 'all' ? holding : [...(holding === 'none' ? [] : [passOf(holding)]), ...audiences]
  return { passes, now: listsPublicItems(caller) ? Date.now() : null }
}

/** Its text lists the passes, and its number is the time from which the item is public. */
export function accessField(
  {
    ownerId,
    serviceId,
    publicFrom,
  }: Required<Pick<Holding, 'ownerId'>> & { serviceId: string | null; publicFrom: number | null },
  audiences: readonly string[],
): Field {
  const holdings = serviceId === null ? [{ ownerId }] : [{ ownerId }, { serviceId }, { ownerId, serviceId }]
  return {
    path: [ACCESS.slice(RECORD.length)],
    // The time is in the text too, because a column tells its values apart by their text.
    written: [...holdings.map(passOf), ...audiences, publicFrom].join(' '),
    value: { type: 'date', at: publicFrom ?? Infinity, wholeDay: false, zoned: true },
  }
}

/** Gives a function that marks the values of an `ACCESS` column that let the viewer in. */
export function admitting({ passes, now }: Viewer): (values: Values) => Uint8Array {
  const held = new Set(passes === 'all' ? [] : passes)
  return (values) => {
    const admits = new Uint8Array(values.count)
    if (passes === 'all') return admits.fill(1)
    for (let code = 0; code < values.count; code++) {
      const isPublic = now !== null && (values.numbers[code] as number) <= now
      if (
        isPublic ||
        (held.size > 0 &&
          values
            .texts()
            [code]?.split(' ')
            .some((pass) => held.has(pass)))
      )
        admits[code] = 1
    }
    return admits
  }
}
