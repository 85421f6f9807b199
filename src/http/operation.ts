// An operation is one method of one resource: who may call it, what it takes and returns, and its handler.
// `operation()` fixes the order of the steps, so that a handler never runs before the access checks.

import type * as z from 'zod'
import type { BodyReader } from './bodies/body.ts'
import { type Reply, respond } from './reply.ts'
import { parseFields, validate } from './validate.ts'
import type { Scheme, Wire } from './wire.ts'

/** What the HTTP layer needs to know of a visit. The application adds its own members. */
export interface Arrival {
  readonly request: Request
  readonly url: URL
}

/** An access rule. `check` throws if the caller is refused. Its result reaches the handler as `actor`. */
export interface Rule<V, Actor> {
  readonly who: string
  /** How a caller can authenticate. The default is Basic or Bearer. */
  readonly schemes?: readonly Scheme[]
  readonly check: (visit: V) => Actor | Promise<Actor>
}

interface Documented extends Wire {
  readonly summary: string
  readonly query?: z.ZodType
  readonly body?: BodyReader<unknown>
  readonly credential?: BodyReader<unknown>
  readonly output?: z.ZodType
}

interface Declaration<V, Actor, Query, Body, Credential, Loaded, Output> extends Documented {
  readonly allow: Rule<V, Actor>
  readonly query?: z.ZodType<Query>
  /** Read after the access checks, so that a refused caller cannot make the Worker parse a body. */
  readonly body?: BodyReader<Body>
  /** Replaces `body` when the body holds a credential, and so must be read before the access checks. */
  readonly credential?: BodyReader<Credential>
  readonly output?: z.ZodType<Output>
  /**
   * Queues database reads, so that they go out in one batch with those of the access checks. It runs before
   * the checks, so it must not await anything.
   */
  readonly load?: (visit: V, input: { query: Query; credential: Credential }) => Loaded
  readonly handle: (
    visit: V,
    input: { actor: Actor; query: Query; body: Body; credential: Credential; loaded: Loaded },
  ) => Reply<NoInfer<Output>> | Promise<Reply<NoInfer<Output>>>
}

export interface Operation<V> extends Documented {
  readonly who: string
  readonly schemes?: readonly Scheme[]
  /** `passGuards` runs the guards: the `access` rules of this resource and of those above it. */
  readonly run: (visit: V, passGuards: () => Promise<void>) => Promise<Response>
}

export function operation<
  V extends Arrival,
  Actor,
  Query = undefined,
  Body = undefined,
  Credential = undefined,
  Loaded = undefined,
  Output = never,
>(declared: Declaration<NoInfer<V>, Actor, Query, Body, Credential, Loaded, Output>): Operation<V> {
  const { allow, load, handle, ...description } = declared

  // The casts hold because each type defaults to `undefined` when its member is not declared.
  async function prepare(visit: V): Promise<{ query: Query; credential: Credential; loaded: Loaded }> {
    const query = (declared.query && validate(declared.query, parseFields(visit.url.search))) as Query
    const credential = (await declared.credential?.read(visit.request)) as Credential
    return { query, credential, loaded: load?.(visit, { query, credential }) as Loaded }
  }

  async function run(visit: V, passGuards: () => Promise<void>): Promise<Response> {
    // Invalid input is reported only to a caller who passes the access checks.
    const [prepared] = await Promise.allSettled([prepare(visit)])
    await passGuards()
    const actor = await allow.check(visit)
    if (prepared.status === 'rejected') throw prepared.reason
    const body = (await declared.body?.read(visit.request)) as Body
    return respond(await handle(visit, { ...prepared.value, actor, body }))
  }

  return { ...description, who: allow.who, schemes: allow.schemes, run }
}
