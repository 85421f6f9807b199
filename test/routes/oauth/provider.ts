import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import Provider from 'oidc-provider'
import { vi } from 'vitest'
import { Browser } from '../../console/support.ts'
import type { Facility } from '../../support/facility.ts'

export const CLIENT = { OIDC_CLIENT_ID: 'matisse', OIDC_CLIENT_SECRET: 'a secret: with +/% in it' }

/** oidc-provider on loopback. The port comes first, because the facility must know it before it starts. */
export async function startProvider() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const issuer = `http://127.0.0.1:${server.address().port}`
  const state = {
    issuer,
    down: false,
    otherKeys: false,
    claims: {} as Record<string, object>,
    /** The ways of sending the secret that it lists, that it accepts for this client, and that were tried. */
    auth: { offered: undefined, accepted: undefined, tried: [] },
  }

  function register(facility: Facility) {
    // It warns that its development defaults are in use.
    const warnings = vi.spyOn(console, 'warn').mockImplementation(() => {})
    const provider = new Provider(issuer, {
      clients: [
        {
          client_id: CLIENT.OIDC_CLIENT_ID,
          client_secret: CLIENT.OIDC_CLIENT_SECRET,
          redirect_uris: [`${facility.url}/oidc/callback`],
        },
      ],
      ttl: { AccessToken: 3600, Grant: 3600, IdToken: 3600, Interaction: 3600, Session: 3600 },
      pkce: { required: () => true },
      claims: { profile: ['name', 'preferred_username'], email: ['email'] },
      findAccount: (_ctx, sub) => ({ accountId: sub, claims: () => ({ sub, ...state.claims[sub] }) }),
    })
    warnings.mockRestore()
    provider.use(async (ctx, next) => {
      const { offered, accepted, tried } = state.auth
      const way = ctx.get('authorization') ? 'basic' : 'post'
      if (ctx.path === '/token') tried.push(way)
      if (ctx.path === '/token' && accepted && accepted !== way) {
        return void Object.assign(ctx, { status: 401, body: { error: 'invalid_client' } })
      }
      await next()
      if (offered && ctx.path.endsWith('/openid-configuration')) {
        const names = offered.map((name) => `client_secret_${name}`)
        ctx.body = { ...ctx.body, token_endpoint_auth_methods_supported: names[0] && names }
      }
    })
    const answer = provider.callback()
    const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).publicKey.export({ format: 'jwk' })
    server.on('request', (request, response) => {
      if (state.down) return request.destroy()
      if (!state.otherKeys || request.url !== '/jwks') return answer(request, response)
      const keys = [{ ...key, kid: 'keystore-CHANGE-ME' }]
      response.setHeader('content-type', 'application/json').end(JSON.stringify({ keys }))
    })
  }

  /** Goes through the provider's own pages, as `subject` or to cancel, and returns the URL of the way back. */
  async function visit(url: string, subject?: string): Promise<string> {
    const browser = new Browser({ url: issuer, agent: undefined })
    const prompts = [{ prompt: 'login', login: subject, password: 'any' }, { prompt: 'consent' }]
    let target = url
    while (target.startsWith(issuer)) {
      const isForm = target.includes('/interaction/')
      const reply =
        isForm && subject
          ? await browser.request('POST', target, new URLSearchParams(prompts.shift()))
          : await browser.request('GET', isForm ? `${target}/abort` : target)
      if (reply.status !== 303) throw new Error(`The provider answered ${reply.status}: ${reply.text}`)
      target = new URL(reply.headers.get('location'), issuer).href
    }
    return target
  }

  function stop() {
    server.closeAllConnections()
    server.close()
  }
  return Object.assign(state, { register, visit, stop })
}
