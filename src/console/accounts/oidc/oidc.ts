// Signing in with OpenID Connect. /oidc/login sends the browser to the institution's provider, and
// /oidc/callback takes the provider's answer.

import * as z from 'zod'
import { crossSite } from '../../../auth/caller.ts'
import {
  authorizationUrl,
  issuerOf,
  newChallenge,
  staleSignIn,
  vouchedBy,
} from '../../../auth/oidc/provider.ts'
import * as field from '../../../contracts/fields.ts'
import { NO_STORE } from '../../../contracts/replies.ts'
import { anyone } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { operation } from '../../../http/operation.ts'
import type { Resource } from '../../../http/resource.ts'
import type { Problem } from '../../../problem.ts'
import { linkIdentity } from '../../../services/accounts/sign-in/identities.ts'
import { type Profile, signInWithIdentity } from '../../../services/accounts/sign-in/identity-sign-in.ts'
import { errorPage } from '../../error-page.tsx'
import { goTo, HOME, localPath, withQuery } from '../../navigation.ts'
import { ACCOUNT, SIGN_IN } from '../../paths.ts'
import { viewerOf } from '../../render.tsx'
import { enterWith } from '../sign-in.tsx'
import { endOfJourney, type Journey, journeyCookie, journeyOf, linkProof } from './journey.ts'

// The journey has to fit into a cookie.
const MAX_NEXT_CHARS = 2000

const redirectUri = ({ origin }: Visit): string => `${origin}/oidc/callback`

/**
 * Whether another site sent the browser here without a click. The provider might not prompt either, and the
 * user would be signed in without having asked.
 */
const isForced = ({ request: { headers } }: Visit): boolean =>
  headers.get('Sec-Fetch-Site')?.endsWith('-site') === true && !headers.has('Sec-Fetch-User')

const login: Resource<Visit> = {
  GET: operation({
    summary: "Send the browser to the institution's provider",
    allow: anyone,
    query: z.object({ next: z.string().optional(), link: z.string().optional() }),
    async handle(visit, { query }) {
      const linker = query.link === undefined ? undefined : await viewerOf(visit)
      if (query.link !== undefined && !(linker && query.link === linkProof(visit))) throw crossSite()
      if (isForced(visit)) return goTo(visit, withQuery(SIGN_IN, { next: query.next }))
      const challenge = newChallenge()
      // To link, make the provider ask again: on a shared PC, someone else may still be signed in there.
      const target = await authorizationUrl(
        visit.ctx.config,
        redirectUri(visit),
        challenge,
        linker !== undefined,
      )
      const wished = localPath(query.next)
      const next = wished.length > MAX_NEXT_CHARS ? HOME : wished
      const journey = await journeyCookie(visit, { ...challenge, next, linking: linker?.credentialId })
      return new Response(null, {
        status: 303,
        headers: { Location: target, 'Set-Cookie': journey, ...NO_STORE },
      })
    },
  }),
}

/** Drops a claim of the provider that fails the validation which an admin's input gets. */
const claim = (schema: z.ZodType<string>, value: unknown): string | null =>
  schema.safeParse(value).data ?? null

const profileIn = (claims: Readonly<Record<string, unknown>>): Profile => ({
  username: claim(field.line(254), claims.preferred_username),
  name: claim(field.line(200).min(1), claims.name),
  email: claim(field.email, claims.email),
})

async function finishJourney(visit: Visit, journey: Journey): Promise<Response> {
  const { ctx } = visit
  const linker = journey.linking === undefined ? undefined : await viewerOf(visit)
  if (linker?.credentialId !== journey.linking) throw staleSignIn()
  const vouched = await vouchedBy(ctx.config, redirectUri(visit), journey, visit.url)
  if (linker) {
    await linkIdentity(ctx, linker, linker.userId, vouched)
    return goTo(visit, ACCOUNT, `You can now sign in with ${ctx.config.OIDC_NAME}.`)
  }
  const agent = visit.request.headers.get('User-Agent')
  const session = await signInWithIdentity(ctx, vouched, agent, () => vouched.profile().then(profileIn))
  return enterWith(visit, session, journey.next)
}

const callback: Resource<Visit> = {
  GET: operation({
    summary: "Take the provider's answer, and sign in or link",
    allow: anyone,
    async handle(visit) {
      issuerOf(visit.ctx.config)
      const response = await finishJourney(visit, await journeyOf(visit))
      response.headers.append('Set-Cookie', endOfJourney(visit))
      return response
    },
  }),
}

async function explain(visit: Visit, problem: Problem): Promise<Response> {
  const isSignedIn = (await viewerOf(visit)) !== undefined
  return errorPage(
    visit,
    problem,
    isSignedIn ? ['Go to your account', ACCOUNT] : ['Back to signing in', SIGN_IN],
  )
}

export const oidc: Resource<Visit> = { unlisted: true, explain, exports: { callback, login } }
