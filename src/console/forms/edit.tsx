// Keeps a form from overwriting someone else's change. An edit form sends back the version that it showed,
// just as a client of the API sends If-Match.

import type { Child } from 'hono/jsx'
import * as z from 'zod'
import type { Precondition } from '../../db/revise.ts'
import { invalid, Problem } from '../../problem.ts'
import { useScene } from '../page.tsx'
import type { FormDefinition, Presentation } from './define.ts'
import { Form } from './form.tsx'

export const version = z.string()

export const VERSION: { version: Presentation } = { version: { label: 'Version', widget: 'hidden' } }

export const asShown =
  (shown: string): Precondition =>
  (current) => {
    if (current === shown) return
    const detail =
      'This has changed since you opened it, so nothing was saved. What you typed is still below.'
    throw new Problem(412, 'precondition_failed', detail)
  }

/** The precondition of a form that adds something: it must not replace what already exists. */
export const isNew =
  (field: string, detail: string): Precondition =>
  (current) => {
    if (current !== undefined) throw invalid({ pointer: `/${field}`, detail })
  }

interface Props<Values> {
  readonly of: FormDefinition<Values>
  readonly to: string
  /** The path of the page that holds the form. */
  readonly on: string
  readonly values: { readonly [Name in keyof Values]?: unknown } & { readonly version: string }
  readonly submit?: string
}

export function EditForm<Values>({ of, to, on, values, submit = 'Save' }: Props<Values>): Child {
  const { failure } = useScene()
  const isStale = failure?.action === to && failure.typed.get('version')?.[0] !== values.version
  return (
    <>
      {isStale && (
        <p class="notice warn">
          <a href={on}>Open the current version, and make your change there</a>
        </p>
      )}
      <Form<Values> of={of} to={to} values={values} submit={submit} />
    </>
  )
}
