// Shows a JSON schema in the API reference, as a list of members with their types and limits.

import type { Child } from 'hono/jsx'
import type { OpenAPIObject, ReferenceObject, SchemaObject } from 'openapi3-ts/oas31'

export type Schema = SchemaObject | ReferenceObject

const nameIn = ({ $ref }: ReferenceObject): string => $ref.slice($ref.lastIndexOf('/') + 1)

const isReference = (schema: Schema): schema is ReferenceObject => '$ref' in schema

/** Renders backticks as code. Descriptions use no other Markdown. */
export const Text = ({ children }: { children: string | undefined }): Child => (
  <>{children?.split('`').map((part, index) => (index % 2 ? <code>{part}</code> : part))}</>
)

export function typeOf(schema: Schema): string {
  if (isReference(schema)) return nameIn(schema)
  const { anyOf = schema.oneOf, items, additionalProperties: values, format, type = 'any' } = schema
  if (anyOf) return anyOf.map(typeOf).join(' or ')
  const choices = schema.const === undefined ? schema.enum : [schema.const]
  if (choices) return choices.map((choice) => JSON.stringify(choice)).join(' or ')
  if (items) return `list of ${typeOf(items)}`
  if (typeof values === 'object' && !schema.properties) return `map of ${typeOf(values)}`
  if (format === 'binary') return 'bytes'
  return [type]
    .flat()
    .map((name) => (name === 'string' && format) || name)
    .join(' or ')
}

function boundsOf(schema: SchemaObject): string[] {
  const { minimum, maximum, minLength, maxLength, maxItems } = schema
  const bounds = [
    minimum !== undefined && `at least ${minimum}`,
    maximum !== undefined && `at most ${maximum}`,
    maxLength !== undefined && `${minLength ? `${minLength} to` : 'up to'} ${maxLength} characters`,
    maxItems !== undefined && `up to ${maxItems} entries`,
    (schema.default ?? '') !== '' && `${JSON.stringify(schema.default)} unless given`,
  ]
  return [
    ...(schema.anyOf ?? []).flatMap((choice) => boundsOf(choice as SchemaObject)),
    ...bounds.filter((bound) => bound !== false),
  ]
}

interface MemberProps {
  readonly document: OpenAPIObject
  readonly name: string
  readonly schema: Schema
  readonly notes: readonly (string | false | undefined)[]
  readonly description?: string
}

export const Member = ({ document, name, schema, notes, description }: MemberProps): Child => (
  <li>
    <code>{name}</code>{' '}
    <span class="hint">
      {[typeOf(schema), ...notes, ...boundsOf(schema as SchemaObject)].filter(Boolean).join(', ')}
    </span>
    {description && (
      <p>
        <Text>{description}</Text>
      </p>
    )}
    <Members document={document} schema={schema} />
  </li>
)

/** The objects that a value is, may be, or is a list of. */
function objectsIn(document: OpenAPIObject, schema: Schema): SchemaObject[] {
  if (isReference(schema)) return objectsIn(document, document.components?.schemas?.[nameIn(schema)] ?? {})
  if (schema.properties) return [schema]
  const { anyOf = [], allOf = [], items } = schema
  return [...anyOf, ...allOf, ...(items ? [items] : [])].flatMap((inner) => objectsIn(document, inner))
}

export function Members({ document, schema }: { document: OpenAPIObject; schema: Schema }): Child {
  const members = objectsIn(document, schema).flatMap(({ properties = {}, required = [] }) =>
    Object.entries(properties)
      // Hide the members that a request need not send (`readOnly`) or must not send (`not`).
      .filter(([, member]) => !('readOnly' in member || 'not' in member))
      .map(([name, member]) => (
        <Member
          document={document}
          name={name}
          schema={member}
          notes={[!required.includes(name) && 'optional']}
          description={member.description}
        />
      )),
  )
  return members.length > 0 ? <ul class="members">{members}</ul> : null
}
