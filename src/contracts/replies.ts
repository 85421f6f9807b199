import { created, type JsonReply } from '../http/reply.ts'

/** The answer to a PUT: 201 with `Location` if the PUT created something, and otherwise 200. */
export function savedReply<Output extends { url: string }>(
  isNew: boolean,
  reply: JsonReply<Output>,
): JsonReply<Output> {
  return isNew ? { ...reply, ...created(reply.json) } : reply
}

export const NO_STORE = { 'Cache-Control': 'no-store' }

/** A 201 whose body holds a secret, and so must not be cached. */
export function secretReply<Output>(json: Output, location: string): JsonReply<Output> {
  return { status: 201, json, headers: { Location: location, ...NO_STORE } }
}

/** Sends a browser to the console. */
export const toPage = (path: string): Response =>
  new Response(null, { status: 302, headers: { Location: path, Vary: 'Accept' } })

export const APPROVAL_PAGE = '/console/device'
