// Finds the changes to a JSON Schema that would break existing clients. breaking-changes.ts uses it.

import type { OpenAPIObject, ReferenceObject, SchemaObject } from 'openapi3-ts/oas31'

export type Schema = SchemaObject | ReferenceObject | boolean | undefined

/**
 * Follows `$ref` if the value has one, and otherwise returns the value. Nothing checks that the result is a `T`.
 */
export function resolved<T extends object>(document: OpenAPIObject, value: T | ReferenceObject): T {
  if (!('$ref' in value) || value.$ref === undefined) return value as T
  const names = value.$ref.split('/').slice(1)
  return resolved(document, names.reduce<object>((parent, name) => Reflect.get(parent, name), document) as T)
}

const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'] as const
const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'] as const

const valuesOf = (schema: SchemaObject): unknown[] | undefined =>
  'const' in schema ? [schema.const] : schema.enum

/**
 * Checks that the reader of a message accepts everything that its writer may send. An old client writes a request
 * and the new server reads it. For a response, it is the other way round.
 */
export class SchemaComparison {
  readonly #writer: OpenAPIObject
  readonly #reader: OpenAPIObject
  readonly #of: 'request' | 'response'
  /**
   * The pairs that are being compared now. Meeting one again ends the recursion in a schema that refers to itself.
   */
  readonly #open: [Schema, Schema][] = []

  constructor(of: 'request' | 'response', released: OpenAPIObject, current: OpenAPIObject) {
    this.#of = of
    this.#writer = of === 'request' ? released : current
    this.#reader = of === 'request' ? current : released
  }

  breaks(released: Schema, current: Schema, at: string): string[] {
    return this.#of === 'request'
      ? this.#misfits(released, current, at)
      : this.#misfits(current, released, at)
  }

  #misfits(written: Schema, read: Schema, at: string): string[] {
    if (this.#open.some((pair) => pair[0] === written && pair[1] === read)) return []
    this.#open.push([written, read])
    const readable = choicesOf(this.#reader, read)
    const found = choicesOf(this.#writer, written).flatMap((choice) => {
      const tries = readable
        .filter((other) => hasTypeOf(choice, other))
        .map((other) => this.#details(choice, other, at))
      return tries.sort((a, b) => a.length - b.length)[0] ?? [`${at} has another type`]
    })
    this.#open.pop()
    return found
  }

  #details(written: SchemaObject, read: SchemaObject, at: string): string[] {
    const required = (read.required ?? []).filter((name) => !written.required?.includes(name))
    const verb = this.#of === 'request' ? 'is now required' : 'is no longer always there'
    // The server must still accept each member of a request, and still send each member of a response.
    const [before, now] = this.#of === 'request' ? [written, read] : [read, written]
    const members = Object.entries(before.properties ?? {}).flatMap(([name, schema]) =>
      now.properties?.[name]
        ? this.breaks(schema, now.properties[name], `${at}.${name}`)
        : [`${at}.${name} is gone`],
    )
    return [
      ...required.map((name) => `${at}.${name} ${verb}`),
      ...members,
      ...(read.items ? this.#misfits(written.items, read.items, `${at}[]`) : []),
      ...(typeof before.additionalProperties === 'object'
        ? this.breaks(before.additionalProperties, now.additionalProperties, `${at}.*`)
        : []),
      ...(read.format && read.format !== written.format ? [`${at} has another format`] : []),
      ...(this.#of === 'request' ? narrowings(written, read).map((what) => `${at} ${what}`) : []),
    ]
  }
}

/** One schema for each type that a value may have. */
function choicesOf(document: OpenAPIObject, schema: Schema = true): SchemaObject[] {
  if (typeof schema === 'boolean') return schema ? [{}] : []
  const { anyOf, oneOf, ...own } = resolved<SchemaObject>(document, schema)
  const branches = anyOf ?? oneOf
  if (branches)
    return branches.flatMap((branch) => choicesOf(document, branch)).map((one) => ({ ...own, ...one }))
  return Array.isArray(own.type) ? own.type.map((type) => ({ ...own, type })) : [own]
}

const hasTypeOf = ({ type }: SchemaObject, read: SchemaObject): boolean =>
  read.type === undefined || read.type === type || (read.type === 'number' && type === 'integer')

/**
 * Lists the ways in which a request's schema accepts less than before. Responses are not checked for this, because
 * clients must expect new values in a response, just as they expect new members.
 */
function narrowings(before: SchemaObject, now: SchemaObject): string[] {
  const allowed = valuesOf(now)
  const losesValues = allowed && !valuesOf(before)?.every((value) => allowed.includes(value))
  const tighter = [
    ...UPPER_BOUNDS.filter((bound) => (now[bound] ?? Infinity) < (before[bound] ?? Infinity)),
    ...LOWER_BOUNDS.filter((bound) => (now[bound] ?? -Infinity) > (before[bound] ?? -Infinity)),
  ]
  const closed = now.additionalProperties === false && before.additionalProperties !== false
  return [
    ...(losesValues ? ['takes fewer values'] : []),
    ...tighter.map((bound) => `has a tighter ${bound}`),
    ...(now.pattern && now.pattern !== before.pattern ? ['has another pattern'] : []),
    ...(closed ? ['now refuses other members'] : []),
  ]
}
