// The pages on which a user approves or refuses a device's sign-in, by the code that the device shows. This
// is the user's side of the OAuth device flow in src/routes/oauth/device.ts.

import type { Child } from 'hono/jsx'
import * as z from 'zod'
import type { SessionCaller } from '../../auth/caller.ts'
import { APPROVAL_PAGE } from '../../contracts/replies.ts'
import { rule } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Resource } from '../../http/resource.ts'
import type { InstrumentId } from '../../ids.ts'
import { hasCode, Problem } from '../../problem.ts'
import { checkAccess } from '../../services/instruments/access.ts'
import { decide, findByUserCode } from '../../services/instruments/device/approval.ts'
import { tidyUserCode } from '../../services/instruments/device/user-code.ts'
import { findInstrument } from '../../services/instruments/instruments.ts'
import { noAccess } from '../../services/instruments/tickets.ts'
import { requireExisting } from '../../services/retired-ids.ts'
import { defineForm } from '../forms/define.ts'
import { Form } from '../forms/form.tsx'
import { goTo, HOME, withQuery } from '../navigation.ts'
import { action, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { Facts } from '../ui/blocks.tsx'
import { Time } from '../ui/values.tsx'

const fields = z.object({ user_code: z.string().max(100) })
const typed = defineForm(fields, {
  user_code: { label: 'Code', placeholder: 'XXXX-XXXX', autocomplete: 'off' },
})
const shown = defineForm(fields, { user_code: { label: 'Code', widget: 'hidden' } })

const users = rule<Visit, SessionCaller>('a user', (caller) => caller.kind === 'session')

const entryPage = (): Page => ({
  title: 'Sign in on a device',
  lead: 'Type the code that the instrument or the matisse command shows.',
  narrow: true,
  body: (
    <div class="card">
      <Form of={typed} to={APPROVAL_PAGE} submit="Continue" />
    </div>
  ),
})

interface Question {
  readonly title: string
  readonly client: Child
  readonly consequence: Child
  readonly possible: boolean
}

const COMMAND: Question = {
  title: 'Sign in the matisse command?',
  client: 'The matisse command, or any program that says it is',
  consequence: (
    <div class="notice warn">
      <p>
        <strong>This gives full access to your account</strong>, including deleting your data. Approve only if
        you have just run <code>matisse login</code> yourself. If someone sent you this link or code, refuse.
      </p>
    </div>
  ),
  possible: true,
}

async function aboutInstrument(
  { ctx: { db } }: Visit,
  actor: SessionCaller,
  id: InstrumentId,
): Promise<Question> {
  const asking = db.defer(checkAccess(actor.userId, id))
  const instrument = requireExisting('service', await db.read(findInstrument(id)))
  const access = await asking.get()
  const readable = instrument.dataAccess === 'all' ? 'all the data that you can' : 'your data from it'
  return {
    title: `Sign in at ${instrument.title ?? id}?`,
    client: `The instrument ${id}`,
    consequence: access.allowed ? (
      <p>
        It will be able to store data as you, read {readable}, and use your preferences. Approve only if it is
        in front of you and shows this code.
      </p>
    ) : (
      <div class="notice bad">
        <p>{noAccess(id, access).message}</p>
      </div>
    ),
    possible: access.allowed,
  }
}

async function decisionPage(visit: Visit, actor: SessionCaller, code: string): Promise<Page> {
  const { serviceId, address, createdAt } = await findByUserCode(visit.ctx, actor, code)
  const question = serviceId ? await aboutInstrument(visit, actor, serviceId) : COMMAND
  const values = { user_code: tidyUserCode(code) }
  return {
    title: question.title,
    narrow: true,
    body: (
      <div class="card stack">
        <Facts
          rows={[
            ['Code', <code>{values.user_code}</code>],
            ['As', actor.userId],
            ['Asked by', question.client],
            ['From', address ?? 'An unknown address'],
            ['When', <Time at={createdAt} />],
          ]}
        />
        {question.consequence}
        <div class="row">
          {question.possible && (
            <Form of={shown} to={`${APPROVAL_PAGE}/approve`} values={values} submit="Approve" />
          )}
          <Form of={shown} to={`${APPROVAL_PAGE}/deny`} values={values} submit="Refuse" look="plain" />
        </div>
      </div>
    ),
  }
}

const deciding = (decision: 'approve' | 'deny', summary: string, notice: string): Resource<Visit> => ({
  POST: action({
    summary,
    allow: users,
    form: shown,
    page: entryPage,
    async act(visit, actor, { user_code }) {
      await decide(visit.ctx, actor, user_code, decision)
      return goTo(visit, HOME, notice)
    },
  }),
})

export const approval: Resource<Visit> = {
  exports: {
    approve: deciding(
      'approve',
      "Approve a device's sign-in",
      'Approved. The device signs in within seconds.',
    ),
    deny: deciding('deny', "Refuse a device's sign-in", 'Refused. The device got nothing.'),
  },
  GET: view({
    summary: "Ask for a device's code, or show what it asks for",
    allow: users,
    query: fields.partial(),
    page: (visit, actor, { user_code }) =>
      user_code
        ? decisionPage(visit, actor, user_code).catch((error: unknown) => {
            if (!(error instanceof Problem && hasCode(error, 'not_found'))) throw error
            return goTo(visit, APPROVAL_PAGE, { text: error.message, tone: 'warn' })
          })
        : entryPage(),
  }),
  POST: action({
    summary: "Look up a device's code",
    allow: users,
    form: typed,
    page: entryPage,
    async act(visit, actor, { user_code }) {
      await findByUserCode(visit.ctx, actor, user_code)
      return goTo(visit, withQuery(APPROVAL_PAGE, { user_code: tidyUserCode(user_code) }))
    },
  }),
}
