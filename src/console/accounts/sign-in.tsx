import type { Child } from 'hono/jsx'
import * as z from 'zod'
import type { KnownCaller } from '../../auth/caller.ts'
import type { Issued } from '../../auth/credentials/credentials.ts'
import { checkPassword, passwordRefusal } from '../../auth/credentials/passwords.ts'
import { isSessionToken } from '../../auth/credentials/tokens.ts'
import { cookie, readCookie, SESSION_COOKIE } from '../../contracts/browser.ts'
import { anyone, signedIn } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Resource } from '../../http/resource.ts'
import { forbidden } from '../../problem.ts'
import { openSession, surrender } from '../../services/accounts/sign-in/credentials.ts'
import { defineForm } from '../forms/define.ts'
import { Form } from '../forms/form.tsx'
import { goTo, HOME } from '../navigation.ts'
import { action, noFields, view } from '../operations.ts'
import { type Page, useScene } from '../page.tsx'
import { SIGN_IN, SIGN_OUT } from '../paths.ts'
import { viewerOf } from '../render.tsx'
import { signInPath } from './oidc/journey.ts'

const form = defineForm(
  z.object({ user: z.string().max(200), password: z.string().max(1024), next: z.string().optional() }),
  {
    user: { label: 'User name', autocomplete: 'username' },
    password: { label: 'Password', widget: 'password', autocomplete: 'current-password' },
    next: { label: 'Next page', widget: 'hidden' },
  },
)

function ProviderLink({ next }: { next: string | undefined }): Child {
  const { visit, failure } = useScene()
  return (
    <a class="button primary" href={signInPath(next ?? failure?.typed.get('next')?.[0])}>
      Sign in with {visit.ctx.config.OIDC_NAME}
    </a>
  )
}

function page({ url, ctx: { config } }: Visit): Page {
  const next = url.searchParams.get('next') ?? undefined
  const hasProvider = config.OIDC_ISSUER !== undefined
  return {
    title: 'Sign in',
    narrow: true,
    body: (
      <div class="stack">
        {hasProvider && <ProviderLink next={next} />}
        <div class="card">
          {hasProvider && (
            <h2>{config.PASSWORD_SIGN_IN === 'all' ? 'Or with a password' : 'For admins only'}</h2>
          )}
          <Form
            of={form}
            to={SIGN_IN}
            values={{ next }}
            submit="Sign in"
            look={hasProvider ? 'plain' : 'primary'}
          />
          {config.PASSWORD_SIGN_IN === 'all' && (
            <p class="hint">No password, or forgotten it? Ask the facility's staff for an invitation link.</p>
          )}
        </div>
      </div>
    ),
  }
}

async function endCookieSession(visit: Visit): Promise<void> {
  const token = readCookie(visit, SESSION_COOKIE)
  if (isSessionToken(token)) await surrender(visit.ctx, token)
}

/** Always opens a new session, so that a cookie which an attacker planted beforehand is useless. */
export async function enter(
  visit: Visit,
  caller: KnownCaller,
  next = HOME,
  notice?: string,
): Promise<Response> {
  return enterWith(
    visit,
    await openSession(visit.ctx, caller, visit.request.headers.get('User-Agent')),
    next,
    notice,
  )
}

export async function enterWith(
  visit: Visit,
  { token }: Issued,
  next: string,
  notice?: string,
): Promise<Response> {
  await endCookieSession(visit)
  const response = goTo(visit, next, notice)
  response.headers.append('Set-Cookie', cookie(visit, SESSION_COOKIE, token))
  return response
}

export const signIn: Resource<Visit> = {
  GET: view({
    summary: 'Show the sign-in form',
    allow: anyone,
    open: true,
    async page(visit) {
      const next = visit.url.searchParams.get('next')
      return next && visit.auth.cookieHash && (await viewerOf(visit)) ? goTo(visit, next) : page(visit)
    },
  }),
  POST: action({
    summary: 'Sign in with a password',
    allow: anyone,
    open: true,
    form,
    page,
    async act(visit, _actor, { user, password, next }) {
      const caller = await checkPassword(visit.ctx, user, password)
      if (!caller) throw forbidden(passwordRefusal(visit.ctx), 'incorrect_password')
      return enter(visit, caller, next)
    },
  }),
}

export const signOut: Resource<Visit> = {
  POST: action({
    summary: 'Sign out',
    allow: signedIn,
    form: noFields,
    page: () => ({
      title: 'Still signed in',
      narrow: true,
      body: <Form of={noFields} to={SIGN_OUT} submit="Sign out" />,
    }),
    async act(visit) {
      await endCookieSession(visit)
      const response = goTo(visit, SIGN_IN, 'You are signed out.')
      response.headers.append('Set-Cookie', cookie(visit, SESSION_COOKIE, '', 0))
      return response
    },
  }),
}
