import type { SchemaObject } from 'openapi3-ts/oas31'
import * as z from 'zod'

type JsonSchema = z.core.JSONSchema.BaseSchema
export type Direction = 'input' | 'output'

/** Converts zod schemas for one document. A schema with `.meta({ id })` is written once and referenced. */
export class Schemas {
  readonly named: Record<string, SchemaObject> = {}

  of(schema: z.ZodType, io: Direction): SchemaObject {
    // Wrapping the schema in an array makes zod emit a reference even when the top-level schema is named.
    const { items, $defs = {} } = z.toJSONSchema(z.array(schema), {
      io,
      override: ({ jsonSchema }) => tidy(jsonSchema, io),
    })
    for (const [name, definition] of Object.entries($defs)) this.named[name] = relocated(definition)
    return relocated(items)
  }
}

const relocated = (schema: unknown): SchemaObject =>
  JSON.parse(JSON.stringify(schema).replaceAll('"$ref":"#/$defs/', '"$ref":"#/components/schemas/'))

function tidy(schema: JsonSchema, io: Direction): void {
  // Client generators assume 32 bits for an integer without a format, and a file's size can exceed that.
  if (schema.type === 'integer' && (schema.maximum ?? 0) >= 2 ** 31) schema.format = 'int64'
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum
  if (schema.format === 'date-time') delete schema.pattern
  // Zod says `binary`, which is no encoding that JSON Schema knows.
  if (schema.format === 'binary') delete schema.contentEncoding
  // Answers gain members over time, and a generated client must not refuse them.
  if (io === 'output' && schema.additionalProperties === false) delete schema.additionalProperties
}
