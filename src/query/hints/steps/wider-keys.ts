// Notices a key that some vendor happens to have, where a term or a key of the record was more likely meant.
// Such a condition finds a few items, so nothing else shows that it misses the rest.

import { comparableName } from '../../../formats/field.ts'
import { recordField } from '../../record-fields.ts'
import { STANDARD_TERMS } from '../../terms/standard.ts'
import type { Draft, Fault, Keyed } from '../draft.ts'
import { glimpses, type Inquiry } from '../inquiry.ts'
import { withKey } from './keys.ts'

/** As `beam_voltage` for `voltage`, and `@name` for `name`. */
function widerKeysOf({ key, negated, kind }: Keyed): string[] {
  const [name = '', ...deeper] = key.record ? [] : (key.paths[0] ?? [])
  if (negated || kind !== 'comparison' || key.record || deeper.length > 0) return []
  const terms = Object.keys(STANDARD_TERMS).filter((term) =>
    term.split('_').slice(1).includes(comparableName(name)),
  )
  const field = recordField(name)
  return field ? [...terms, `@${field}`] : terms
}

const keyedIn = ({ simples }: Draft): Keyed[] => simples.flatMap((one) => (one.kind === 'words' ? [] : one))

/** Needs no look at the index. */
export const mayHaveWiderKeys = (draft: Draft): boolean =>
  keyedIn(draft).some((one) => widerKeysOf(one).length > 0)

export async function mendWiderKeys({ draft, evidence }: Inquiry): Promise<void> {
  const faults: Fault[] = []
  for (const one of keyedIn(draft)) {
    for (const wider of widerKeysOf(one)) {
      const edit = withKey(one, wider)
      // One condition for the items that only the wider key finds.
      if (!(await glimpses(evidence, `-( ${draft.positive(one)} OR -${draft.positive(one, edit)} )`)))
        continue
      faults.push({
        detail: `${one.key.written} finds only fields of that very name. Did you mean ${wider}?`,
        edit,
      })
      break
    }
  }
  draft.mend(faults)
}
