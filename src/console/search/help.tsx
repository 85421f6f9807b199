import type { Child } from 'hono/jsx'
import { queryKey } from '../../query/places.ts'
import { RECORD_FIELDS } from '../../query/record-fields.ts'
import type { Term } from '../../services/search/vocabulary.ts'
import { SearchLink } from '../items/common.tsx'
import { FIELDS } from '../paths.ts'
import { Facts } from '../ui/blocks.tsx'

const EXAMPLES = [
  ['gold', 'A word in the name or the metadata'],
  ['"gold particles"', 'These words, in this order'],
  ['beam_voltage>=10kV', 'A quantity, in any unit that converts'],
  ['beam_voltage=10..20kV', 'A range, with both ends'],
  ['detector=BSE|SE', 'Either value'],
  ['sample.name~silicon', 'A value that contains the text'],
  ['@name=*.tif', 'A star stands for any text'],
  ['has:pixel_size', 'The field is there'],
  ['-detector=SE', 'A minus turns any condition round'],
  ['@owner=me @name~.tif', 'Both conditions at once'],
  ['gold (detector=SE OR wd<5mm)', 'Either condition, in brackets'],
  ['acquired=2026-03', 'In that year, month or day'],
  ['@created>=7d', 'Stored in the last seven days'],
] as const

const Chips = ({ q, keys }: { q: string; keys: readonly string[] }): Child => (
  <p class="chips">
    {keys.map((key) => (
      <SearchLink q={`${q} has:${key}`.trim()}>{key}</SearchLink>
    ))}
  </p>
)

/** `open` is set when the query could not be parsed. The suggested terms then start a new query. */
export const Help = ({ q, terms, open }: { q: string; terms: readonly Term[]; open: boolean }): Child => (
  <details class="fold" open={open}>
    <summary>How to search, and by which fields</summary>
    <div class="card">
      <div class="split">
        <div class="examples">
          <Facts
            rows={EXAMPLES.map(([example, meaning]) => [
              meaning,
              <SearchLink q={example}>
                <code>{example}</code>
              </SearchLink>,
            ])}
          />
        </div>
        <div class="tight">
          {terms.length > 0 && (
            <>
              <p class="hint">Each of these stands for the names that different vendors use.</p>
              <Chips q={open ? '' : q} keys={terms.map(({ term }) => queryKey([term]))} />
            </>
          )}
          <p class="hint">
            Beside its metadata, an item has{' '}
            {Object.keys(RECORD_FIELDS)
              .map((name) => `@${name}`)
              .join(', ')}
            . A field of the metadata that you search by becomes a column.
          </p>
          <a href={FIELDS}>Browse all fields</a>
        </div>
      </div>
    </div>
  </details>
)
