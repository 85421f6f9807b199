import * as z from 'zod'
import type { Person } from '../../../auth/caller.ts'
import type { PreferenceKey } from '../../../auth/policy/policy.ts'
import type { Named } from '../../../contracts/accounts/named-preference.ts'
import { attachment, contentReply } from '../../../contracts/content.ts'
import { pathId } from '../../../contracts/path-ids.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Resource } from '../../../http/resource.ts'
import { parseApplicationId, parseInstrumentId } from '../../../ids.ts'
import { conflict, invalid } from '../../../problem.ts'
import {
  contentOf,
  deletePreference,
  findPreference,
  putPreference,
  requirePreference,
} from '../../../services/accounts/preferences.ts'
import { anyVersion } from '../../../services/edits.ts'
import { defineForm } from '../../forms/define.ts'
import { asShown, EditForm, VERSION, version } from '../../forms/edit.tsx'
import { Action } from '../../forms/form.tsx'
import { goTo } from '../../navigation.ts'
import { action, noFields, view } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { ACCOUNT } from '../../paths.ts'
import { formatBytes, Time } from '../../ui/values.tsx'
import { jsonFault, textOf } from './editable-text.ts'
import { oneself } from './frame.tsx'

export const PREFERENCES = `${ACCOUNT}/preferences`

/** As in `service:sem-1` and `application:scope:2.1`. */
export const preferencePath = ({ kind, name }: { kind: string; name: string }): string =>
  `${PREFERENCES}/${kind}:${name.replace('/', ':')}`

export function namePreference(visit: Visit, segment: string): Named {
  const [kind, ...parts] = segment.split(':')
  const name = parts.join('/')
  const key: PreferenceKey =
    kind === 'application'
      ? { kind, name: pathId(visit, 'software', parseApplicationId(name)) }
      : {
          kind: 'service',
          name: pathId(visit, 'instrument', kind === 'service' ? parseInstrumentId(name) : undefined),
        }
  return { key, row: visit.ctx.db.defer(findPreference(visit.auth.presentedUser, key)) }
}

const form = defineForm(z.object({ text: z.string().default(''), version }), {
  text: { label: 'Content', widget: 'verbatim' },
  ...VERSION,
})

async function page({ row }: Visit & Named): Promise<Page> {
  const found = requirePreference(await row.get())
  const path = preferencePath(found)
  const { text, encode } = textOf(contentOf(found)) ?? {}
  return {
    title: `Preferences for ${found.name}`,
    lead: (
      <>
        {formatBytes(found.size)}, changed <Time at={found.updatedAt} />
      </>
    ),
    back: ['Preferences', PREFERENCES],
    actions: (
      <a class="button" href={`${path}/download`}>
        Download
      </a>
    ),
    body: (
      <div class="card editor">
        {encode && <EditForm of={form} to={path} on={path} values={{ text, version: found.version }} />}
        {text === undefined && (
          <p>These are not text, so only the program that saved them can change them.</p>
        )}
        {text !== undefined && !encode && (
          <>
            <p class="hint">Editing here could change their encoding or line ends, so they are only shown.</p>
            <pre>{text}</pre>
          </>
        )}
        <Action
          to={`${path}/delete`}
          label="Delete"
          confirm="They cannot be brought back. The program starts from its defaults."
        />
      </div>
    ),
  }
}

const download: Resource<Visit & Named> = {
  GET: view({
    summary: 'Download preferences, as they were stored',
    allow: oneself,
    async page({ row }) {
      const found = requirePreference(await row.get())
      const response = contentReply(contentOf(found).bytes, found.contentType, found.version)
      const extension =
        /json|xml|yaml/.exec(found.contentType)?.[0] ??
        (found.contentType.startsWith('text/') ? 'txt' : 'bin')
      response.headers.set('Content-Disposition', attachment(`${found.name.replace('/', '-')}.${extension}`))
      return response
    },
  }),
}

const deleting: Resource<Visit & Named> = {
  POST: action({
    summary: 'Delete preferences',
    allow: oneself,
    form: noFields,
    page,
    async act(visit, caller) {
      const { ctx, key, row } = visit
      await deletePreference(ctx, { caller, user: caller.userId, key, row, precondition: anyVersion })
      return goTo(visit, PREFERENCES, `Your preferences for ${key.name} have been deleted.`)
    },
  }),
}

async function save(
  visit: Visit & Named,
  caller: Person,
  typed: { text: string; version: string },
): Promise<Response> {
  const { ctx, key, row } = visit
  const found = requirePreference(await row.get())
  const precondition = asShown(typed.version)
  precondition(found.version)
  const { text = '', encode } = textOf(contentOf(found)) ?? {}
  if (!encode) throw conflict('not_editable', 'These preferences cannot be edited here without harming them.')
  // JSON must stay JSON. Recognise it by its content, since curl labels JSON as a form.
  const fault = /^\s*[[{]/.test(text) && !jsonFault(text) && jsonFault(typed.text)
  if (fault) throw invalid({ pointer: '/text', detail: `must still be JSON: ${fault}` })
  await putPreference(
    ctx,
    { caller, user: caller.userId, key, row, precondition },
    { bytes: encode(typed.text), contentType: found.contentType },
  )
  return goTo(visit, preferencePath(key), 'Saved.')
}

export const preference: Resource<Visit & Named> = {
  exports: { delete: deleting, download },
  GET: view({ summary: 'Show one set of preferences', allow: oneself, page }),
  POST: action({ summary: 'Edit preferences that are text', allow: oneself, form, page, act: save }),
}
