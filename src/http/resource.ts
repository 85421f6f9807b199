// The types from which the API and the console build their tree of resources. `traverse.ts` walks that tree.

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
  /**
   * Tells the OpenAPI document that this resource has an ETag, and that all methods but POST take conditions.
   */
  readonly versioned?: boolean
  /** Where the OpenAPI document lists this resource and those below it, unless they have a tag of their own. */
  readonly tag?: Tag
  /** For the child of a lookup: describes its path parameter, in place of the preface's description. */
  readonly parameter?: string
  /** Leaves this resource and everything below it out of the OpenAPI document, as suits pages. */
  readonly unlisted?: boolean
  /** The child for a name that continues with `;`, as in `/service;sem-1`. It takes the rest of the path. */
  readonly qualifier?: Step<V>
  /** Guards this resource and everything below it. */
  readonly access?: Rule<V, unknown>
  /** Applies to this resource and everything below it. */
  readonly protocol?: Protocol
  /** Renders a failure here or below in a form other than problem+json, such as a page. */
  readonly explain?: (visit: V, problem: Problem) => Response | Promise<Response>
  /** Describes what `explain` returns, for the OpenAPI document. */
  readonly failure?: Content
}

/** What a protocol on top of HTTP, such as tus, needs from the HTTP layer. */
export interface Protocol {
  /** For every response, errors too. */
  readonly headers: Readonly<Record<string, string>>
  /** For the answer to OPTIONS. */
  readonly options: Readonly<Record<string, string>>
  /** The header in which a POST may name the method that it stands for. */
  readonly methodHeader: string
}

/** A child that is found from a path parameter. Entering it adds what the parameter names to the visit. */
export interface Step<V> {
  readonly name: string
  /** The child, for listing its operations. Its type accepts no visit, so it cannot serve a request. */
  readonly outline: Resource<never>
  readonly enter: <R>(
    visit: V,
    segments: readonly string[],
    next: <W extends Arrival>(child: Resource<W>, visit: W) => R,
  ) => R
}

/**
 * A step that passes the remaining segments to `find`, and adds the result to the visit. `find` runs before
 * any access check, so it must only queue reads and return lazy references. One batch then serves the whole
 * path.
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

/** Like `rest`, for a lookup of one segment. */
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

export const onlyReads = ({ method }: Request): boolean => method === 'GET' || method === 'HEAD'
