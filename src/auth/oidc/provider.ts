// Signs users in through the institution's OpenID Connect provider, with Matisse as its client.

import * as oauth from 'oauth4webapi'
import { forbidden, notFound, type Problem, unavailable, unreadable } from '../../problem.ts'
import { type Config, isSafeUrl } from '../../shared/variables.ts'
import { SECOND } from '../../time.ts'

const TIMEOUT = 10 * SECOND

/** The random values that tie the provider's answer to the browser that began the sign-in. */
export interface Challenge {
  readonly state: string
  readonly nonce: string
  readonly verifier: string
}

/** Someone whom the provider has vouched for. */
export interface Vouched {
  readonly issuer: string
  readonly subject: string
  /** Fetches the person's name and other details, which costs a further request. */
  readonly profile: () => Promise<Readonly<Record<string, unknown>>>
}

export const newChallenge = (): Challenge => ({
  state: oauth.generateRandomState(),
  nonce: oauth.generateRandomNonce(),
  verifier: oauth.generateRandomCodeVerifier(),
})

export function issuerOf({ OIDC_ISSUER }: Config): string {
  if (OIDC_ISSUER === undefined) throw notFound('This facility has no institutional sign-in.')
  return OIDC_ISSUER
}

const clientOf = (config: Config): oauth.Client => ({ client_id: config.OIDC_CLIENT_ID ?? '' })

const requestOptions = (config: Config): { signal: AbortSignal; [oauth.allowInsecureRequests]: boolean } => ({
  signal: AbortSignal.timeout(TIMEOUT),
  [oauth.allowInsecureRequests]: issuerOf(config).startsWith('http:'),
})

const unusable = (config: Config, cause: unknown): Problem =>
  unavailable(
    'provider_unavailable',
    `Signing in with ${config.OIDC_NAME} does not work just now. Try again, and tell the staff if it lasts.`,
    // Only the message is kept, because the library's errors also hold the provider's answer, with its
    // tokens.
    cause instanceof oauth.ResponseBodyError ? `The provider answered ${cause.error}.` : String(cause),
  )

async function discover(config: Config): Promise<oauth.AuthorizationServer> {
  const issuer = issuerOf(config)
  try {
    const url = new URL(issuer)
    const server = await oauth.processDiscoveryResponse(
      url,
      await oauth.discoveryRequest(url, requestOptions(config)),
    )
    // The library overlooks a trailing slash, but identities are stored under the exact text.
    if (server.issuer !== issuer) throw new Error(`OIDC_ISSUER must be exactly ${server.issuer}`)
    const endpoints = [
      server.authorization_endpoint,
      server.token_endpoint,
      server.jwks_uri,
      server.userinfo_endpoint ?? issuer,
    ]
    const isSafe = (endpoint = ''): boolean =>
      isSafeUrl(endpoint) && (url.protocol === 'http:' || endpoint.startsWith('https:'))
    if (!endpoints.every(isSafe)) throw new Error('An endpoint of the provider is missing, or is not https.')
    return server
  } catch (error) {
    throw unusable(config, error)
  }
}

/** `afresh` makes the provider ask for a sign-in, even if somebody is signed in there already. */
export async function authorizationUrl(
  config: Config,
  redirectUri: string,
  { state, nonce, verifier }: Challenge,
  afresh: boolean,
): Promise<string> {
  const url = new URL((await discover(config)).authorization_endpoint ?? '')
  const parameters = {
    client_id: clientOf(config).client_id,
    redirect_uri: redirectUri,
    response_type: 'code',
    scope: config.OIDC_CREATE_USERS ? 'openid profile email' : 'openid',
    state,
    nonce,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
    ...(afresh && { prompt: 'login' }),
  }
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value)
  return url.href
}

const SECRET_METHODS = {
  client_secret_post: oauth.ClientSecretPost,
  client_secret_basic: oauth.ClientSecretBasic,
}

/**
 * The ways to send the client's secret, in the order to try them. The body comes first, because the standard
 * has Basic credentials form-encoded, and some providers, reportedly Google, do not decode them.
 */
function authentications(config: Config, server: oauth.AuthorizationServer): oauth.ClientAuth[] {
  const { OIDC_CLIENT_SECRET: secret, OIDC_CLIENT_AUTH: chosen } = config
  if (secret === undefined) return [oauth.None()]
  if (chosen) return [SECRET_METHODS[chosen](secret)]
  const offered = Object.entries(SECRET_METHODS).flatMap(([name, method]) =>
    server.token_endpoint_auth_methods_supported?.includes(name) ? method(secret) : [],
  )
  // Basic is the standard's default for a provider that does not say.
  return offered.length > 0 ? offered : [oauth.ClientSecretBasic(secret)]
}

type Answer = Awaited<ReturnType<typeof oauth.authorizationCodeGrantRequest>>

/**
 * Tries each way of sending the secret in turn. A provider may offer several, but accept only the one that
 * this client was registered with.
 */
async function withClientAuth(
  [first = oauth.None(), ...others]: oauth.ClientAuth[],
  send: (authentication: oauth.ClientAuth) => Promise<Answer>,
): Promise<Answer> {
  const response = await send(first)
  if (others.length === 0 || ![400, 401, 403].includes(response.status)) return response
  // `invalid_grant` is about the code, so the provider has already accepted the client.
  if ((await response.clone().text()).includes('invalid_grant')) return response
  return withClientAuth(others, send)
}

export const staleSignIn = (): Problem =>
  unreadable('stale_sign_in', 'This sign-in is used, too old, or was begun in another window. Start again.')

function codeIn(
  config: Config,
  server: oauth.AuthorizationServer,
  answer: URL,
  state: string,
): URLSearchParams {
  try {
    const parameters = oauth.validateAuthResponse(server, clientOf(config), answer, state)
    if (parameters.getAll('code').length === 1 && parameters.get('code')) return parameters
  } catch (error) {
    if (error instanceof oauth.AuthorizationResponseError) {
      if (error.error !== 'access_denied') throw unusable(config, `The provider answered ${error.error}.`)
      throw forbidden(`Signing in with ${config.OIDC_NAME} was cancelled or refused.`, 'access_denied')
    }
  }
  throw staleSignIn()
}

/** Redeems the code in `answer`, the URL that the browser came back to. */
export async function vouchedBy(
  config: Config,
  redirectUri: string,
  challenge: Challenge,
  answer: URL,
): Promise<Vouched> {
  const server = await discover(config)
  const client = clientOf(config)
  const code = codeIn(config, server, answer, challenge.state)
  const fail = (error: unknown): never => {
    const isSpent = error instanceof oauth.ResponseBodyError && error.error === 'invalid_grant'
    throw isSpent ? staleSignIn() : unusable(config, error)
  }
  const redeem = (authentication: oauth.ClientAuth): Promise<Answer> =>
    oauth.authorizationCodeGrantRequest(
      server,
      client,
      authentication,
      code,
      redirectUri,
      challenge.verifier,
      requestOptions(config),
    )
  const tokens = await withClientAuth(authentications(config, server), redeem)
    .then(async (response) => {
      const options = { expectedNonce: challenge.nonce }
      const result = await oauth.processAuthorizationCodeResponse(server, client, response, options)
      await oauth.validateApplicationLevelSignature(server, response, requestOptions(config))
      return result
    })
    .catch(fail)
  const claims = oauth.getValidatedIdTokenClaims(tokens)
  if (!claims?.sub) throw unusable(config, 'The ID token has no subject.')

  async function profile(subject: string): Promise<Record<string, unknown>> {
    if (!server.userinfo_endpoint) return { ...claims }
    const more = await oauth
      .userInfoRequest(server, client, tokens.access_token, requestOptions(config))
      .then((response) => oauth.processUserInfoResponse(server, client, subject, response))
      .catch(fail)
    return { ...claims, ...more }
  }
  return { issuer: claims.iss, subject: claims.sub, profile: () => profile(claims.sub) }
}
