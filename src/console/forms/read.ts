// Turns a submitted form into validated values, and a refusal into messages for the form's fields.

import { type BodyReader, bytes } from '../../http/bodies/body.ts'
import { isMultipart } from '../../http/bodies/multipart.ts'
import { validate } from '../../http/validate.ts'
import { type FieldError, invalid, type Problem, unreadable } from '../../problem.ts'
import type { Field, FormDefinition } from './define.ts'

// Room for a set of preferences, percent-encoded, or for a roster.
const MAX_FORM_BYTES = 2 * 1024 * 1024

export interface Submitted {
  readonly typed: ReadonlyMap<string, readonly string[]>
  readonly files: ReadonlyMap<string, Uint8Array>
}

/** A form that was refused, for the page to show again. */
export interface Failure {
  /** The path that the form was posted to, which distinguishes it from the page's other forms. */
  readonly action: string
  readonly summary: string
  readonly typed: Submitted['typed']
  readonly errors: ReadonlyMap<string, string>
}

export const formBody = ({ schema }: FormDefinition<unknown>): BodyReader<Submitted> => ({
  mediaType: 'application/x-www-form-urlencoded',
  schema,
  async read(request) {
    const typed = new Map<string, string[]>()
    const files = new Map<string, Uint8Array>()
    for (const [name, value] of await entriesOf(request)) {
      if (typeof value === 'string') typed.get(name)?.push(value) ?? typed.set(name, [value])
      else if (value.name) files.set(name, await value.bytes())
    }
    return { typed, files }
  },
})

async function entriesOf(request: Request): Promise<Iterable<[string, string | File]>> {
  const body = await bytes('The form', MAX_FORM_BYTES).read(request)
  if (!isMultipart(request)) return new URLSearchParams(new TextDecoder().decode(body))
  const headers = { 'Content-Type': request.headers.get('Content-Type') ?? '' }
  return new Response(body, { headers }).formData().catch(() => {
    throw unreadable('bad_multipart', 'The form did not arrive whole. Send it again.')
  })
}

/** Converts the form to the JSON that an API client would send, and validates it with the same schema. */
export function valuesOf<Values>(
  form: FormDefinition<Values>,
  sent: Submitted,
  facilityZone: string,
): Values {
  const zone = zoneOf(sent.typed, facilityZone)
  const entries = form.fields().map((field) => [field.name, jsonValue(field, sent, zone)])
  return validate(form.schema, Object.fromEntries(entries.filter(([, value]) => value !== undefined)))
}

function jsonValue({ name, widget, nullable }: Field, { typed, files }: Submitted, zone: string): unknown {
  const all = typed.get(name) ?? []
  if (widget === 'file') return files.get(name)
  if (widget === 'checkbox') return all.length > 0
  if (widget === 'checkboxes') return all
  const [raw] = all
  if (raw === undefined) return undefined
  if (widget === 'list') return raw.split(/[\s,;]+/).filter(Boolean)
  if (widget === 'verbatim') return raw
  if (widget === 'password') return raw || undefined
  const text = raw.replaceAll('\r\n', '\n').trim()
  if (text === '') return nullable ? null : undefined
  if (widget === 'number') return Number.isFinite(Number(text)) ? Number(text) : text
  return widget === 'time' ? instantOf(name, text, zone) : text
}

/**
 * A form sends the zone that it has asked in: the facility's, or the browser's if enhance.js has replaced
 * UTC.
 */
export const zoneOf = (typed: Submitted['typed'], facilityZone: string): string =>
  typed.get('_zone')?.[0] || facilityZone

function instantOf(name: string, local: string, zone: string): string {
  try {
    return Temporal.PlainDateTime.from(local).toZonedDateTime(zone).toInstant().toString()
  } catch {
    throw invalid({ pointer: `/${name}`, detail: 'must be a date and a time, such as 2027-03-05 17:00' })
  }
}

export function failureOf(
  action: string,
  form: FormDefinition<unknown>,
  sent: Submitted,
  problem: Problem,
): Failure {
  const errors = new Map<string, string>()
  const elsewhere: string[] = []
  for (const { pointer, detail } of (problem.members.errors ?? []) as FieldError[]) {
    const field = form
      .fields()
      .find(({ name, widget }) => name === pointer.split('/')[1] && widget !== 'hidden')
    if (!field) elsewhere.push(detail)
    else if (!errors.has(field.name))
      errors.set(field.name, /^\p{Ll}/u.test(detail) ? `${field.label} ${detail}.` : detail)
  }
  const summary =
    errors.size > 0 ? ['Nothing was changed.', ...errors.values(), ...elsewhere].join(' ') : problem.message
  return { action, summary, typed: sent.typed, errors }
}
