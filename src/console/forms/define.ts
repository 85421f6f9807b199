// Derives a form's fields, widgets and limits from a zod schema, so that a form validates as the API does.

import * as z from 'zod'

type Widget =
  | 'text'
  | 'email'
  | 'password'
  | 'paragraphs'
  /** Text whose spaces and blank lines count. */
  | 'verbatim'
  | 'number'
  | 'time'
  | 'checkbox'
  | 'select'
  /** Several of the options. */
  | 'checkboxes'
  /** Several ids, typed with commas or spaces between them. */
  | 'list'
  /** Its value is the file's bytes. */
  | 'file'
  | 'hidden'

/** What a schema cannot say about a field. */
export interface Presentation {
  readonly label: string
  readonly hint?: string
  /** Overrides the widget that the schema's type implies. */
  readonly widget?: Widget
  readonly autocomplete?: string
  readonly placeholder?: string
  /** How to show each of the schema's options. */
  readonly captions?: Readonly<Record<string, string>>
}

export interface Field extends Presentation {
  readonly name: string
  readonly widget: Widget
  readonly required: boolean
  /** Whether an empty field means null, as opposed to "leave unchanged". */
  readonly nullable: boolean
  readonly options: readonly string[]
  readonly limits: Partial<Record<'min' | 'max' | 'minlength' | 'maxlength', number>> & { step?: 'any' }
  readonly initial: unknown
}

export interface FormDefinition<Values> {
  readonly schema: z.ZodType<Values>
  readonly fields: () => readonly Field[]
}

type JsonSchema = z.core.JSONSchema.JSONSchema

/** The form shows the fields of `presentations`, in that order. Their types and limits come from `schema`. */
export function defineForm<Values>(
  schema: z.ZodType<Values>,
  presentations: { readonly [Name in keyof NoInfer<Values>]?: Presentation },
): FormDefinition<Values> {
  let fields: Field[] | undefined
  // Derived on first use, so that forms do not slow the Worker's start.
  const derive = (): Field[] => {
    const { properties = {}, required = [] } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })
    return Object.entries(presentations as Record<string, Presentation>).map(([name, presentation]) =>
      describe(name, presentation, objectOf(properties[name]), required.includes(name)),
    )
  }
  return { schema, fields: () => (fields ??= derive()) }
}

const objectOf = (schema: unknown): JsonSchema => (typeof schema === 'object' ? { ...schema } : {})

function describe(name: string, presentation: Presentation, whole: JsonSchema, required: boolean): Field {
  const branches = (whole.anyOf ?? [whole]).flatMap((branch) =>
    [branch.type].flat().map((type) => ({ ...branch, type })),
  )
  const schema: JsonSchema = branches.find(({ type }) => type !== 'null') ?? {}
  const options = (schema.enum ?? objectOf(schema.items).enum ?? []).map(String)
  const bound = (value?: number): number | undefined =>
    Math.abs(value ?? 0) < Number.MAX_SAFE_INTEGER ? value : undefined
  const nullable = branches.some(({ type }) => type === 'null')
  return {
    ...presentation,
    name,
    widget: presentation.widget ?? widgetFor(schema, options.length > 0),
    required: required && !nullable,
    nullable,
    options,
    limits: {
      min: bound(schema.minimum),
      max: bound(schema.maximum),
      minlength: schema.minLength,
      maxlength: schema.maxLength,
      step: schema.type === 'number' ? 'any' : undefined,
    },
    initial: whole.default,
  }
}

function widgetFor({ type, format }: JsonSchema, hasOptions: boolean): Widget {
  if (type === 'array') return hasOptions ? 'checkboxes' : 'list'
  if (hasOptions) return 'select'
  if (type === 'boolean') return 'checkbox'
  if (type === 'integer' || type === 'number') return 'number'
  return format === 'date-time' ? 'time' : 'text'
}
