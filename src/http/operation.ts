import type * as z from 'zod'
import type { BodyReader } from './bodies/body.ts'
import { type Reply, respond } from './reply.ts'
import { parseFields, validate } from './validate.ts'
import type { Scheme, Wire } from './wire.ts'

/** Who may pass. `check` throws for everyone else, and returns what it has established. */
export interface Rule<V, Actor> {
  readonly who: string
  /** How those who may pass can authenticate. Unless given, with Basic or Bearer. */
  readonly schemes?: readonly Scheme[]
  readonly check: (visit: V) => Actor | Promise<Actor>
}

interface Description extends Wire {
  readonly summary: string
  readonly query?: z.ZodType
  readonly body?: BodyReader<unknown>
  readonly credential?: BodyReader<unknown>
  readonly output?: z.ZodType
}

interface Declaration<V, Actor, Query, Body, Credential, Loaded, Output> extends Description {
  readonly allow: Rule<V, Actor>
  readonly query?: z.ZodType<Query>
  /** Read after the guards, so that only those who may call can make us read. */
  readonly body?: BodyReader<Body>
  /** Instead of `body`, for a body that holds a credential: read before the guards. */
  readonly credential?: BodyReader<Credential>
  readonly output?: z.ZodType<Output>
  /** Queues reads that should share the guards' batch. Runs before them, so it must await nothing. */
  readonly load?: (visit: V, input: { query: Query; credential: Credential }) => Loaded
  readonly handle: (
    visit: V,
    input: { actor: Actor; query: Query; body: Body; credential: Credential; loaded: Loaded },
  ) => Reply<NoInfer<Output>> | Promise<Reply<NoInfer<Output>>>
}

export interface Operation<V> extends Description {
  readonly who: string
  readonly schemes?: readonly Scheme[]
  /** `passGuards` runs the access rules of the resources on the way here. */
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
    // Bad input is reported only to those who pass the guards.
    const [prepared] = await Promise.allSettled([prepare(visit)])
    await passGuards()
    const actor = await allow.check(visit)
    if (prepared.status === 'rejected') throw prepared.reason
    const body = (await declared.body?.read(visit.request)) as Body
    return respond(await handle(visit, { ...prepared.value, actor, body }))
  }

  return { ...description, who: allow.who, schemes: allow.schemes, run }
}

/** What the publisher needs to know of a visit. An application adds its own members. */
export interface Arrival {
  readonly request: Request
  readonly url: URL
}
