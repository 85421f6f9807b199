// The console's two kinds of operation: `view` shows a page, and `action` handles a form. Both take the same
// access rules as the API, and also require a session unless they are `open`.

import * as z from 'zod'
import { crossSite, unauthenticated } from '../auth/caller.ts'
import { senderOf } from '../contracts/browser.ts'
import type { Visit } from '../contracts/visit.ts'
import { type Operation, operation, type Rule } from '../http/operation.ts'
import { hasCode, Problem } from '../problem.ts'
import { once } from '../services/accounts/sign-in/submissions.ts'
import { defineForm, type FormDefinition } from './forms/define.ts'
import { failureOf, formBody, type Submitted, valuesOf } from './forms/read.ts'
import { nonceIn, staleForm } from './forms/token.ts'
import { goTo, HOME } from './navigation.ts'
import type { Page } from './page.tsx'
import { render } from './render.tsx'

interface Common<V, Actor> {
  readonly summary: string
  readonly allow: Rule<V, Actor>
  /** Requires no session, so that `allow` alone decides. */
  readonly open?: boolean
}

/** Also requires a session. One page may need several rights, and a key or a ticket may have only some. */
export function inSession<V extends Visit, Actor>({ who, check }: Rule<V, Actor>): Rule<V, Actor> {
  return {
    who: `${who}, signed in`,
    async check(visit) {
      if ((await visit.auth.caller()).kind === 'session') return check(visit)
      throw unauthenticated('unauthenticated', 'Sign in first.')
    },
  }
}

export function view<V extends Visit, Actor, Query = undefined>(
  declared: Common<NoInfer<V>, Actor> & {
    readonly query?: z.ZodType<Query>
    readonly page: (
      visit: NoInfer<V>,
      actor: Actor,
      query: Query,
    ) => Page | Response | Promise<Page | Response>
  },
): Operation<V> {
  const { summary, allow, open, query } = declared
  return operation({
    summary,
    allow: open ? allow : inSession(allow),
    query,
    async handle(visit, { actor, query }) {
      const page = await declared.page(visit, actor, query)
      return page instanceof Response ? page : render(visit, page)
    },
  })
}

/** For a form that is only a button. */
export const noFields = defineForm(z.object({}), {})

export function action<V extends Visit, Actor, Values>(
  declared: Common<NoInfer<V>, Actor> & {
    readonly form: FormDefinition<Values>
    /** The page that holds the form. If the form is refused, the page is shown again with what was typed. */
    readonly page: (visit: NoInfer<V>, actor: Actor) => Page | Promise<Page>
    /** Should end with `goTo`, so that reloading the next page does not submit the form again. */
    readonly act: (visit: NoInfer<V>, actor: Actor, values: Values) => Promise<Response>
  },
): Operation<V> {
  const { summary, allow, open, form } = declared

  async function perform(
    visit: V,
    actor: Actor,
    sent: Submitted,
    nonce: string | undefined,
  ): Promise<Response> {
    const act = (): Promise<Response> =>
      declared.act(visit, actor, valuesOf(form, sent, visit.ctx.config.TIME_ZONE))
    // Without a session cookie there is no form token, so repeats are not tracked.
    if (open || visit.auth.cookieHash === undefined) return act()
    if (nonce === undefined) throw staleForm()
    return once(visit.ctx, nonce, act)
  }

  return operation({
    summary,
    allow: open ? fromOurPages(allow) : inSession(allow),
    credential: formBody(form),
    load(visit, { credential }) {
      const nonce = nonceIn(visit, credential.typed.get('_token')?.[0])
      if (nonce !== undefined) visit.auth.vouch()
      return nonce
    },
    async handle(visit, { actor, credential: sent, loaded: nonce }) {
      try {
        return await perform(visit, actor, sent, nonce)
      } catch (error) {
        if (!(error instanceof Problem) || error.status === 500) throw error
        if (hasCode(error, 'already_sent'))
          return goTo(visit, sent.typed.get('_page')?.[0] ?? HOME, error.message)
        const failure = failureOf(visit.url.pathname, form, sent, error)
        const response = await render(visit, await declared.page(visit, actor), {
          status: error.status,
          failure,
        })
        if (error.headers['Retry-After']) response.headers.set('Retry-After', error.headers['Retry-After'])
        return response
      }
    },
  })
}

/** Refuses a form from another site, which could otherwise sign a visitor in to an attacker's account. */
const fromOurPages = <V extends Visit, Actor>({ who, check }: Rule<V, Actor>): Rule<V, Actor> => ({
  who,
  check(visit) {
    if (senderOf(visit) === 'other') throw crossSite()
    return check(visit)
  },
})
