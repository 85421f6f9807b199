// The shapes of the API's answers that several commands use, and how a user names an item.

import { usageError } from '../errors.ts'
import { path } from './api.ts'

export interface Item {
  id: string
  url: string
  name: string
  state: 'pending' | 'complete'
  size: number | null
  sha256: string | null
  content_type: string | null
  owner: string
  service: string | null
  created_at: string
  /** What the facility found inside the file. Only the answer to an upload in one request has it. */
  file?: { fields: number; warnings: string[] }
}

/** Removes the secret from a link, so that the link can be shown in a message. */
export const withoutSecret = (text: string): string => text.replace(/(?<=\/links\/).*/, '…')

/** The id of an item that the user named by its id or by its URL. */
export function itemId(text: string): string {
  if (!/^https?:\/\//i.test(text)) return text
  const id = /^\/(?:data|trash)\/([^/]+)/.exec(URL.parse(text)?.pathname ?? '')?.[1]
  if (!id) throw usageError(`${withoutSecret(text)} is not the URL of an item.`)
  return id
}

/** A session, ticket, key or link, without its secret. */
export interface Credential {
  id: string
  url: string
  name: string | null
  scopes?: string[]
  created_at: string
  last_used_at: string | null
  expires_at: string | null
}

/** The path of an item that the user named by its id or by its URL. */
export const itemPath = (text: string): string => path`/data/${itemId(text)}`
