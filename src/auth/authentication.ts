import { type SQL, sql } from 'drizzle-orm'
import type { Context } from '../context.ts'
import { parseUserId } from '../ids.ts'
import { hasCode } from '../problem.ts'
import { ANONYMOUS, type Caller, crossSite, instrumentOf, unauthenticated, userOf } from './caller.ts'
import type { Presented } from './credentials/authorization-header.ts'
import { checkPassword, passwordRefusal } from './credentials/passwords.ts'
import { verifyToken } from './credentials/verify-token.ts'

/** Who sent one request. The credential is not verified until `caller` is first called. */
export class Authentication {
  readonly #ctx: Context
  #presented: Presented
  readonly #onlyReads: boolean
  #verifying: Promise<Caller> | undefined
  #verified: Caller = ANONYMOUS
  #vouched = false
  #lastFork: Authentication | undefined

  constructor(ctx: Context, presented: Presented, onlyReads: boolean) {
    this.#onlyReads = onlyReads
    this.#ctx = ctx
    this.#presented = presented
  }

  /** Throws 401 for a credential that is not valid. Having none makes a caller anonymous. */
  caller(): Promise<Caller> {
    this.#verifying ??= this.#verify().then((caller) => {
      this.#verified = caller
      return caller
    })
    return this.#verifying
  }

  /**
   * The id of the user whom the credential names, so that reads about them can share a batch with its
   * verification. Their results mean nothing until `caller` has succeeded.
   */
  get presentedUser(): SQL {
    const presented = this.#presented
    if (presented.kind === 'password') return sql`${parseUserId(presented.username) ?? null}`
    if (presented.kind !== 'token') return sql`null`
    return sql`(select c.user_id from credentials c
      where c.token_hash = ${presented.tokenHash} and c.kind <> 'service_key')`
  }

  /** The hash of the session, if it came as a cookie. */
  get cookieHash(): string | undefined {
    const presented = this.#presented
    return presented.kind === 'token' && presented.cookie ? presented.tokenHash : undefined
  }

  /** Notes that the request has proved that our own page sent it. Call this before `caller`. */
  vouch(): void {
    this.#vouched = true
  }

  /** Uses a credential from the body instead of the one in the headers. */
  present(presented: Presented): void {
    if (this.#verifying) throw new Error('A credential was presented after the caller had been asked for.')
    this.#presented = presented
  }

  /** A separate authentication for one part of the request, whose credential the other parts must not get. */
  fork(presented: Presented): Authentication {
    this.#lastFork = new Authentication(this.#ctx, presented, this.#onlyReads)
    return this.#lastFork
  }

  /** For the access log, as in `ticket:ada:sem-1`. */
  get label(): string | null {
    if (this.#lastFork) return this.#lastFork.label
    const caller = this.#verified
    if (caller.kind === 'anonymous') return null
    return [caller.kind, userOf(caller), instrumentOf(caller)].filter(Boolean).join(':')
  }

  async #verify(): Promise<Caller> {
    const presented = this.#presented
    switch (presented.kind) {
      case 'none':
        return ANONYMOUS
      case 'malformed':
        throw presented.problem
      case 'token':
        if (presented.cookie === 'unproven' && !this.#vouched) throw crossSite()
        return verifyToken(this.#ctx, presented, this.#onlyReads).catch((error: unknown) => {
          // A browser keeps its cookie after the session has ended, and must still see what is public.
          if (presented.cookie && hasCode(error, 'invalid_token')) return ANONYMOUS
          throw error
        })
      case 'password': {
        const caller = await checkPassword(this.#ctx, presented.username, presented.password)
        if (!caller) throw unauthenticated('incorrect_password', passwordRefusal(this.#ctx))
        return caller
      }
    }
  }
}
