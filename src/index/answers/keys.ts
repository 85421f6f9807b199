// Lists the keys that the matches in one shard have in their files and documents.

import type { Kind } from '../../query/values/kinds.ts'
import { detached } from '../store/bytes.ts'
import { kindOf } from '../store/column.ts'
import type { KeyGroup } from '../store/pages.ts'
import { KEYS } from '../store/parts.ts'
import type { Store } from '../store/store.ts'
import { type Scope, Selection } from './selection.ts'

export interface KeysQuestion extends Scope {
  /** About how much text the answer may have. The keys of the newest matches come first. */
  readonly maxChars: number
}

/** A path, with one of the ways in which its values are written. */
export interface KeyUse {
  readonly path: readonly string[]
  readonly type: Kind['type']
  readonly unit: string | null
  /** How many matches have it. */
  count: number
}

export interface KeysAnswer {
  readonly uses: readonly KeyUse[]
  readonly isComplete: boolean
}

export function listKeyUses(store: Store, question: KeysQuestion): KeysAnswer {
  const matches = Selection.of(store, question)
  const uses = new Map<string, KeyUse>()
  let chars = 0
  for (const [group, count] of groupsOf(matches)) {
    for (const [path, code] of group) {
      const id = JSON.stringify([path, code])
      const use = uses.get(id)
      if (use) use.count += count
      else if (chars > question.maxChars) return { uses: [...uses.values()], isComplete: false }
      else {
        const kind = kindOf(code)
        const unit = kind.type === 'quantity' ? kind.unit.symbol : null
        uses.set(id, { path: path.map(detached), type: kind.type, unit, count })
        chars += id.length
      }
    }
  }
  return { uses: [...uses.values()], isComplete: true }
}

function* groupsOf(matches: Selection): Generator<[KeyGroup, count: number]> {
  for (const columns of matches.columns([{ name: KEYS, parents: [] }])) {
    for (const { column } of columns) {
      const counts = new Uint32Array(column.count)
      column.items.forEach((item, at) => {
        const code = column.codes[at] as number
        counts[code] = (counts[code] as number) + (matches.marks[item] as number)
      })
      for (const [code, count] of counts.entries()) {
        if (count > 0) yield [JSON.parse(column.texts()[code] ?? '[]'), count]
      }
    }
  }
}
