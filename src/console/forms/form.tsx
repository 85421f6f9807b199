// Renders a form with its token. After a refusal, the form shows what was typed and what is wrong with it.

import type { Child } from 'hono/jsx'
import { useScene, useTimeZone } from '../page.tsx'
import { toMinute } from '../ui/wall-clock.ts'
import type { Field, FormDefinition } from './define.ts'
import { zoneOf } from './read.ts'
import { newFormToken } from './token.ts'
import { LabelledField } from './widgets.tsx'

type Look = 'primary' | 'plain' | 'quiet' | 'danger'

function Proof(): Child {
  const { visit, viewer, failure } = useScene()
  const token = viewer && newFormToken(visit)
  const page = failure?.typed.get('_page')?.[0] ?? visit.url.pathname + visit.url.search
  return (
    token && (
      <>
        <input type="hidden" name="_token" value={token} />
        <input type="hidden" name="_page" value={page} />
      </>
    )
  )
}

/** A value as its widget would send it. A time is in milliseconds. */
function asTyped({ widget }: Field, value: unknown, zone: string): string[] {
  if (value === undefined || value === null || value === false) return []
  if (Array.isArray(value)) return widget === 'list' ? [value.join(', ')] : value.map(String)
  return [widget === 'time' && typeof value === 'number' ? toMinute(value, zone) : String(value)]
}

interface FormProps<Values> {
  readonly of: FormDefinition<Values>
  /** The path that the form posts to. It must be unique among the forms of a page. */
  readonly to: string
  readonly values?: { readonly [Name in keyof Values]?: unknown }
  readonly submit: string
  readonly look?: Look
  /** Puts the fields side by side, where there is room. */
  readonly inline?: boolean
}

export function Form<Values>({ of, to, values, submit, look = 'primary', inline }: FormProps<Values>): Child {
  const { failure } = useScene()
  const failed = failure?.action === to ? failure : undefined
  const fields = of.fields()
  const has = (wanted: Field['widget']): boolean => fields.some(({ widget }) => widget === wanted)
  const zone = zoneOf(failed?.typed ?? new Map(), useTimeZone())
  const typedIn = (field: Field): readonly string[] =>
    failed
      ? (failed.typed.get(field.name) ?? [])
      : asTyped(field, values?.[field.name as keyof Values] ?? field.initial, zone)
  return (
    <form
      method="post"
      action={to}
      class={inline ? 'form inline' : 'form'}
      enctype={has('file') ? 'multipart/form-data' : undefined}
    >
      <Proof />
      {has('time') && <input type="hidden" name="_zone" value={zone} />}
      {fields.map((field) => (
        <LabelledField
          field={field}
          id={`${to.replace(/^\/console\//, '').replaceAll('/', '-')}-${field.name}`}
          typed={typedIn(field)}
          error={failed?.errors.get(field.name)}
          zone={zone}
        />
      ))}
      <button type="submit" class={`button ${look}`}>
        {submit}
      </button>
    </form>
  )
}

interface ActionProps {
  readonly to: string
  readonly label: string
  readonly look?: Look
  /** A warning to confirm first, for an action that cannot be undone. It works without JavaScript. */
  readonly confirm?: string
}

/** A form that is only a button. */
export function Action({ to, label, look = 'plain', confirm }: ActionProps): Child {
  const form = (
    <form method="post" action={to} class="action">
      <Proof />
      {confirm && <p>{confirm}</p>}
      <button type="submit" class={`button ${confirm ? 'danger' : look}`}>
        {label}
      </button>
    </form>
  )
  if (!confirm) return form
  return (
    <details class="confirm">
      <summary class={`button ${look === 'danger' ? 'plain' : look}`}>{label}…</summary>
      {form}
    </details>
  )
}
