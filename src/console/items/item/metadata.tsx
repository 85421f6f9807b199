import type { Child } from 'hono/jsx'
import * as z from 'zod'
import type { Context } from '../../../context.ts'
import type { Item } from '../../../db/schema/items.ts'
import { faultOf } from '../../../formats/read-document.ts'
import { invalid, Problem } from '../../../problem.ts'
import { analyse, type Document } from '../../../services/items/metadata/documents.ts'
import type { RevisionFacts } from '../../../services/items/metadata/revisions.ts'
import type { Sourced } from '../../../services/items/metadata/sources.ts'
import { MAX_METADATA_BYTES } from '../../../shared/pairing.ts'
import { defineForm } from '../../forms/define.ts'
import { Form } from '../../forms/form.tsx'
import { itemPath } from '../../paths.ts'
import { Card, Empty } from '../../ui/blocks.tsx'
import { Badge, counted, formatBytes, Time } from '../../ui/values.tsx'
import { Fields, type FieldsQuery } from './fields.tsx'
import { Fold } from './fold.tsx'

/**
 * The user can choose the format, because most YAML cannot be told from a plain list of keys, and a malformed
 * document can still be kept as text.
 */
const READ_AS = { auto: undefined, yaml: 'application/yaml', text: 'text/plain' } as const

export const metadataForm = defineForm(
  z.object({
    document: z.instanceof(Uint8Array, { error: 'must be chosen' }),
    format: z.enum(['auto', 'yaml', 'text']).default('auto'),
  }),
  {
    document: {
      label: 'Metadata file',
      widget: 'file',
      hint: 'As the instrument wrote it. Earlier revisions are kept.',
    },
    format: {
      label: 'Read it as',
      captions: { auto: 'What it looks like', yaml: 'YAML', text: 'Plain text' },
    },
  },
)

export async function documentOf(
  ctx: Context,
  bytes: Uint8Array,
  format: keyof typeof READ_AS,
): Promise<Document> {
  const refusal = (detail: string): Problem => invalid({ pointer: '/document', detail })
  if (bytes.length > MAX_METADATA_BYTES) throw refusal(`may have up to ${formatBytes(MAX_METADATA_BYTES)}`)
  try {
    return await analyse(ctx, bytes, READ_AS[format])
  } catch (error) {
    if (!(error instanceof Problem) || error.code !== 'bad_metadata') throw error
    throw refusal(`${faultOf(error)} Correct it, or have it read as plain text.`)
  }
}

export function Metadata({
  item,
  sources,
  query,
}: {
  item: Item
  sources: readonly Sourced[]
  query: FieldsQuery
}): Child {
  const fields = sources.flatMap((one) => one.fields)
  const warnings = sources.flatMap((one) => one.warnings)
  const hasDocument = sources.some(({ source }) => source === 'document')
  const ownFields = sources.find(({ source }) => source === 'file')?.fields.length ?? 0
  const original = (
    <a class="button quiet" href={`/data/${item.id}/metadata`}>
      Original document
    </a>
  )
  return (
    <div id="fields" class="fields">
      <Card title="Metadata" actions={hasDocument && original}>
        {warnings.length > 0 && (
          <div class="notice warn">
            {warnings.map((warning) => (
              <p>{warning}</p>
            ))}
          </div>
        )}
        {ownFields > 0 && (
          <p class="hint">
            {ownFields < fields.length ? `The last ${counted(ownFields, 'value')} came` : 'These values came'}{' '}
            from inside the file.
          </p>
        )}
        {fields.length > 0 ? (
          <Fields fields={fields} query={query} here={itemPath(item.id)} />
        ) : (
          <Empty>
            {hasDocument ? 'No fields were found in the document.' : 'This item has no metadata.'}
          </Empty>
        )}
      </Card>
    </div>
  )
}

/** `rows` are those of one page, oldest first. */
export function Revisions({
  item,
  rows,
  mayWrite,
}: {
  item: Item
  rows: readonly RevisionFacts[]
  mayWrite: boolean
}): Child {
  const here = itemPath(item.id)
  const oldest = rows[0]?.number ?? 1
  const label = item.revision > 0 ? 'Replace the metadata' : 'Add metadata'
  return (
    <Card title="Revisions of the metadata">
      {rows.length > 0 && (
        <ul class="entries">
          {rows.toReversed().map(({ number, createdAt, userId, serviceId, size }) => (
            <li>
              <div>
                <a href={`/data/${item.id}/metadata/revisions/${number}`}>Revision {number}</a>
                <p class="hint">
                  <Time at={createdAt} /> · {[userId, serviceId].filter(Boolean).join(' at ')} ·{' '}
                  {formatBytes(size)}
                </p>
              </div>
              {number === item.revision && <Badge>Current</Badge>}
            </li>
          ))}
        </ul>
      )}
      {oldest > 1 && <a href={`${here}?revision=${oldest - 1}`}>Earlier revisions</a>}
      {mayWrite && (
        <Fold label={label} to={`${here}/metadata`}>
          <Form of={metadataForm} to={`${here}/metadata`} submit="Save the metadata" />
        </Fold>
      )}
    </Card>
  )
}
