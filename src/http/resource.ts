import type { Problem } from '../problem.ts'
import type { Arrival, Operation, Rule } from './operation.ts'
import type { Content, Tag } from './wire.ts'

export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const
export type Method = (typeof METHODS)[number]

/** A node of the tree, for visits that carry `V`. */
export interface Resource<V> extends Readonly<Partial<Record<Method, Operation<V>>>> {
  /** The fixed children. Nothing unlisted is reachable. */
  readonly exports?: Readonly<Record<string, Resource<V> | (() => Resource<V>)>>
  /** The child for any segment that is not exported. */
  readonly lookup?: Step<V>
  /** The child for all of the remaining segments together. */
  readonly tail?: Step<V>
  /** Tells the OpenAPI document that this has an ETag, and that its GET, PUT, PATCH and DELETE take conditions. */
  readonly versioned?: boolean
  /** Where the OpenAPI document lists this resource and those below it, unless they have a tag of their own. */
  readonly tag?: Tag
  /** For the child of a lookup: what the segment that names it means, unless the preface says so. */
  readonly parameter?: string
  /** Leaves this resource and everything below it out of the OpenAPI document, as suits pages. */
  readonly unlisted?: boolean
  /** What this resource becomes when its name goes on with `;`, as in `/service;sem-1`. Takes all that follows. */
  readonly qualifier?: Step<V>
  /** Guards this resource and everything below it. */
  readonly access?: Rule<V, unknown>
  /** Holds for this resource and everything below it. */
  readonly protocol?: Protocol
  /** Puts a failure here or below into another form than problem+json, such as a page. */
  readonly explain?: (visit: V, problem: Problem) => Response | Promise<Response>
  /** That other form, for the OpenAPI document. */
  readonly failure?: Content
}

/** What a protocol on top of HTTP asks of the publisher. */
export interface Protocol {
  /** For every response, errors too. */
  readonly headers: Readonly<Record<string, string>>
  /** For the answer to OPTIONS. */
  readonly options: Readonly<Record<string, string>>
  /** The header in which a POST may name the method that it stands for. */
  readonly methodHeader: string
}

/** A dynamic child, whose visits carry more than those of its parent. */
export interface Step<V> {
  readonly name: string
  /** For enumeration only: no visit fits it. */
  readonly outline: Resource<never>
  readonly enter: <R>(
    visit: V,
    segments: readonly string[],
    next: <W extends Arrival>(child: Resource<W>, visit: W) => R,
  ) => R
}

/**
 * Adds what `find` makes of the remaining segments to the visit. `find` runs before any guard, so it
 * returns lazy references and loads nothing: that is what lets one batch serve the whole path.
 */
export function rest<V extends Arrival, Found>(
  name: string,
  find: (visit: NoInfer<V>, segments: readonly string[]) => Found,
  child: Resource<NoInfer<V & Found>>,
): Step<V> {
  return {
    name,
    outline: child,
    enter: (visit, segments, next) => next(child, { ...visit, ...find(visit, segments) }),
  }
}

/** As `rest`, for a lookup of one segment. */
export function param<V extends Arrival, Found>(
  name: string,
  find: (visit: NoInfer<V>, segment: string) => Found,
  child: Resource<NoInfer<V & Found>>,
): Step<V> {
  return rest<V, Found>(name, (visit, segments) => find(visit, segments.join('/')), child)
}

export function exported<V>(resource: Resource<V>, name: string): Resource<V> | undefined {
  // Own properties only, or `constructor` would be a child of everything.
  const child = resource.exports && Object.hasOwn(resource.exports, name) ? resource.exports[name] : undefined
  return typeof child === 'function' ? child() : child
}
