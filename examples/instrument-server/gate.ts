import { createRemoteJWKSet, jwtVerify } from 'jose'

const TIMEOUT_MS = 10_000

export interface Settings {
  /** Matisse's origin, as the tickets' `iss` has it. */
  readonly issuer: string
  readonly service: string
  readonly key: string
  readonly pollSeconds: number
  /** How long to go on admitting users without news of revocations. */
  readonly maxOfflineSeconds: number
}

export type Verdict = { user: string } | { status: 401 | 503; reason: string }

/** Decides who may use the instrument, from what it last heard from Matisse. */
export class Gate {
  readonly #settings: Settings
  readonly #keys: ReturnType<typeof createRemoteJWKSet>
  #revoked = new Set<string>()
  #refreshedAt = Number.NEGATIVE_INFINITY

  constructor(settings: Settings) {
    this.#settings = settings
    // `refresh` renews the keys, so they need not expire. An unknown `kid` asks at once, as after a rotation.
    this.#keys = createRemoteJWKSet(new URL('/.well-known/jwks.json', settings.issuer), {
      cacheMaxAge: Number.POSITIVE_INFINITY,
      cooldownDuration: 1000,
    })
  }

  async admit(ticket: string): Promise<Verdict> {
    const { issuer, service, maxOfflineSeconds } = this.#settings
    if (Date.now() - this.#refreshedAt > maxOfflineSeconds * 1000) {
      return { status: 503, reason: 'Matisse has been out of reach for too long to trust a ticket.' }
    }
    try {
      const { payload } = await jwtVerify<{ sub: string; jti: string }>(ticket, this.#keys, {
        issuer,
        audience: service,
        algorithms: ['EdDSA'],
        requiredClaims: ['sub', 'jti', 'exp'],
      })
      // Only Matisse knows whether it has been spent.
      if (payload.single_use) return { status: 401, reason: 'A single-use ticket needs introspection.' }
      if (this.#revoked.has(payload.jti)) return { status: 401, reason: 'The ticket was revoked.' }
      return { user: payload.sub }
    } catch (error) {
      return { status: 401, reason: `The ticket could not be verified: ${(error as Error).message}` }
    }
  }

  /** Fetches the keys and the revocations, and reports that the instrument is up. */
  async refresh(): Promise<void> {
    const { issuer, service, pollSeconds } = this.#settings
    const base = `${issuer}/services/${service}`
    await this.#keys.reload()

    const revoked = new Set<string>()
    let url: string | null = `${base}/revocations`
    while (url) {
      const page = (await this.#call(url)) as { items: string[]; next: string | null }
      for (const id of page.items) revoked.add(id)
      url = page.next
    }
    this.#revoked = revoked
    this.#refreshedAt = Date.now()

    // Missing one beat does not yet show as down.
    const ttl = Math.ceil(3 * pollSeconds)
    await this.#call(`${base}/heartbeat`, { method: 'POST', body: JSON.stringify({ ttl }) })
  }

  async #call(url: string, init?: RequestInit): Promise<unknown> {
    const headers = { Authorization: `Bearer ${this.#settings.key}` }
    const response = await fetch(url, { ...init, headers, signal: AbortSignal.timeout(TIMEOUT_MS) })
    if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`)
    return response.json()
  }
}
