import type * as z from 'zod'
import type { KnownCaller } from '../../auth/caller.ts'
import { isAdmin } from '../../auth/policy/policy.ts'
import { grantIn } from '../../contracts/instruments/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { managers } from '../../contracts/instruments/rules.ts'
import { pathId } from '../../contracts/path-ids.ts'
import type { Resource } from '../../http/resource.ts'
import { parseGroupId, parseUserId } from '../../ids.ts'
import { anyVersion } from '../../services/edits.ts'
import {
  deleteGrant,
  type GrantKey,
  type GrantTerms,
  getGrant,
  putGrant,
} from '../../services/instruments/grants.ts'
import { defineForm } from '../forms/define.ts'
import { asShown, EditForm, VERSION, version } from '../forms/edit.tsx'
import { Action } from '../forms/form.tsx'
import { goTo } from '../navigation.ts'
import { action, noFields, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { instrumentPath } from '../paths.ts'

type GrantVisit = InstrumentVisit & { readonly key: GrantKey }

export const accessPath = ({ instrument }: InstrumentVisit): string =>
  `${instrumentPath(instrument.id)}/access`

export function grantKey(visit: InstrumentVisit, kind: GrantKey['kind'], id: string): GrantKey {
  const serviceId = visit.instrument.id
  return kind === 'user'
    ? { serviceId, kind, granteeId: pathId(visit, 'user', parseUserId(id)) }
    : { serviceId, kind, granteeId: pathId(visit, 'group', parseGroupId(id)) }
}

/** Parses a path segment such as `user:ada` or `group:class`. */
export function nameGrant(visit: InstrumentVisit, segment: string): { key: GrantKey } {
  const [, kind, id = ''] = /^(user|group):(.*)$/.exec(segment) ?? []
  return { key: grantKey(visit, kind === 'group' ? kind : 'user', id) }
}

export const termsOf = (values: z.infer<typeof grantIn>): GrantTerms => ({
  role: values.role,
  notBefore: values.not_before,
  notAfter: values.not_after,
})

export const PERIOD = { not_before: { label: 'From' }, not_after: { label: 'Until' } }
export const ROLE = {
  role: { label: 'Role', captions: { user: 'May use it', manager: 'May use and manage it' } },
}

const schema = grantIn.safeExtend({ version })
const form = defineForm(schema, { ...PERIOD, ...ROLE, ...VERSION })
const managersForm = defineForm(schema, { ...PERIOD, ...VERSION })

async function page(visit: GrantVisit, actor: KnownCaller): Promise<Page> {
  const instrument = await requireInstrument(visit)
  const row = await getGrant(visit.ctx, visit.key)
  const path = `${accessPath(visit)}/${row.kind}:${row.granteeId}`
  const values = { ...row, not_before: row.notBefore, not_after: row.notAfter }
  return {
    title: `Access for ${row.kind === 'group' ? 'the group ' : ''}${row.granteeId}`,
    back: [instrument.title ?? instrument.id, accessPath(visit)],
    body: (
      <div class="card">
        <EditForm of={isAdmin(actor) ? form : managersForm} to={path} on={path} values={values} />
        <Action
          to={`${path}/delete`}
          label="End the access now"
          confirm="Whoever is signed in at the instrument through it is signed out."
        />
      </div>
    ),
  }
}

const ending: Resource<GrantVisit> = {
  POST: action({
    summary: 'Take access to an instrument away',
    allow: managers,
    form: noFields,
    page,
    async act(visit, actor) {
      await deleteGrant(visit.ctx, actor, visit.key, anyVersion)
      return goTo(visit, accessPath(visit), `The access for ${visit.key.granteeId} has ended.`)
    },
  }),
}

export const grant: Resource<GrantVisit> = {
  exports: { delete: ending },
  GET: view({ summary: "Show one user's or group's access", allow: managers, page }),
  POST: action({
    summary: 'Change the times or the role of a grant',
    allow: managers,
    form,
    page,
    async act(visit, actor, values) {
      await putGrant(visit.ctx, actor, visit.key, termsOf(values), asShown(values.version))
      return goTo(visit, accessPath(visit), 'Saved.')
    },
  }),
}
