// What a route declares for the OpenAPI document, beyond its schemas.

import type * as z from 'zod'

/** Bodies by media type. `null` stands for bytes that no schema describes. */
export type Content = Readonly<Record<string, z.ZodType | null>>

/** A group of operations in the OpenAPI document, and a page of the reference. */
export interface Tag {
  readonly name: string
  readonly description: string
}

/** What a handler does on the wire that its schemas do not show. Only the OpenAPI document reads this. */
export interface Wire {
  /** Lists this operation under a different tag than its resource. */
  readonly tag?: Tag
  /**
   * The statuses of success. The default is 204 for a write with no output, 200 and 201 for any other PUT,
   * and otherwise 200.
   */
  readonly status?: readonly number[]
  /** The media types of answers other than `output` as JSON. */
  readonly produces?: readonly string[]
  /** A body that the handler reads itself, or the forms of one that `body` reads as bytes. */
  readonly accepts?: { readonly content: Content; readonly required: boolean }
  /** The request headers that the handler reads. */
  readonly headers?: z.ZodObject
  /** The headers of a successful response, with their meanings. `ETag`, `Link` and `Location` are implied. */
  readonly gives?: Readonly<Record<string, string>>
  /** Lists this GET's HEAD as an operation of its own, with this summary. */
  readonly head?: string
}

/** An HTTP authentication scheme, or `none` for a caller who sends no `Authorization`. */
export type Scheme = 'none' | 'basic' | 'bearer'

export const ANY_TYPE = '*/*'
export const ANY_CREDENTIAL: readonly Scheme[] = ['bearer', 'basic']
export const OPTIONAL_CREDENTIAL: readonly Scheme[] = [...ANY_CREDENTIAL, 'none']
