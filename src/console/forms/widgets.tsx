import type { Child } from 'hono/jsx'
import type { Field } from './define.ts'

interface Props {
  readonly field: Field
  /** Unique on the page. */
  readonly id: string
  readonly typed: readonly string[]
  readonly error: string | undefined
  readonly zone: string
}

const INPUT_TYPES: Partial<Record<Field['widget'], string>> = { time: 'datetime-local', list: 'text' }

function Control({ field, id, typed, error }: Props): Child {
  const { name, widget, required, limits, options, captions, autocomplete, placeholder } = field
  const common = {
    id,
    name,
    required: required && widget !== 'checkbox',
    'aria-invalid': error ? 'true' : undefined,
    'aria-describedby':
      [field.hint && `${id}-hint`, error && `${id}-error`].filter(Boolean).join(' ') || undefined,
  }
  if (widget === 'checkbox') return <input {...common} type="checkbox" checked={typed.length > 0} />
  if (widget === 'file') return <input {...common} type="file" />
  if (widget === 'verbatim') {
    // HTML drops a line end that comes straight after the tag.
    return (
      <textarea
        {...common}
        rows={14}
        spellcheck={false}
        autocapitalize="none"
      >{`\n${typed[0] ?? ''}`}</textarea>
    )
  }
  if (widget === 'paragraphs') {
    const rows = Math.min(20, Math.max(5, (typed[0] ?? '').split('\n').length + 1))
    return (
      <textarea {...common} maxlength={limits.maxlength} placeholder={placeholder} rows={rows}>
        {typed[0]}
      </textarea>
    )
  }
  if (widget === 'select') {
    return (
      <select {...common}>
        {options.map((option) => (
          <option value={option} selected={typed.includes(option)}>
            {captions?.[option] ?? option}
          </option>
        ))}
      </select>
    )
  }
  const value = widget === 'password' ? undefined : typed[0]
  const type = INPUT_TYPES[widget] ?? widget
  return (
    <input
      {...common}
      {...limits}
      {...{ type, value, placeholder }}
      autocomplete={autocomplete ?? 'off'}
      autocapitalize="none"
    />
  )
}

const Notes = ({ field, id, error }: Props): Child => (
  <>
    {field.hint && (
      <p class="hint" id={`${id}-hint`}>
        {field.hint}
      </p>
    )}
    {error && (
      <p class="error" id={`${id}-error`}>
        {error}
      </p>
    )}
  </>
)

export function LabelledField(props: Props): Child {
  const { field, id, typed, zone } = props
  if (field.widget === 'hidden') return <input type="hidden" name={field.name} value={typed[0]} />
  if (field.widget === 'checkboxes') {
    return (
      <fieldset class="field">
        <legend>{field.label}</legend>
        {field.options.map((option) => (
          <label class="choice">
            <input type="checkbox" name={field.name} value={option} checked={typed.includes(option)} />
            {field.captions?.[option] ?? option}
          </label>
        ))}
        <Notes {...props} />
      </fieldset>
    )
  }
  return (
    <div class={`field ${field.widget}`}>
      <label for={id}>
        {field.label}
        {field.widget === 'time' && <span class="zone"> ({zone})</span>}
      </label>
      <Control {...props} />
      <Notes {...props} />
    </div>
  )
}
