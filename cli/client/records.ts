import { usageError } from '../errors.ts'

export interface Page<T> {
  items: T[]
  next: string | null
}

export interface Item {
  id: string
  url: string
  name: string | null
  state: 'pending' | 'complete'
  size: number | null
  sha256: string | null
  content_type: string | null
  owner: string
  service: string | null
  created_at: string
}

/** The id of an item that the user named by its id or by its URL. */
export function itemId(text: string): string {
  if (!/^https?:\/\//i.test(text)) return text
  const id = /^\/(?:data|trash)\/([^/]+)/.exec(URL.parse(text)?.pathname ?? '')?.[1]
  if (!id) throw usageError(`${text} is not the URL of an item.`)
  return id
}
