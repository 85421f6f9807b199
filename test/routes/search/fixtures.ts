import { expect } from 'vitest'
import type { Client } from '../../support/client.ts'
import { store } from '../items/fixtures.ts'

export const searchUrl = (q, more = {}) => `/data?${new URLSearchParams({ q, ...more })}`

/** A complete item with this metadata. */
export async function annotated(client: Client, name, document, { bytes = 'x', ...options } = {}) {
  const item = await store(client, bytes, { name, ...options })
  const reply = await client.put(item.metadata_url, document)
  expect(reply.status, reply.text).toBe(201)
  return item
}

export async function pagesOf(client: Client, url) {
  const pages = []
  for (let next = url; next; next = pages.at(-1).json.next) {
    const reply = await client.get(next)
    expect(reply.status, reply.text).toBe(200)
    pages.push(reply)
  }
  return pages
}

export const listed = async (client: Client, url) =>
  (await pagesOf(client, url)).flatMap(({ json }) => json.items)

/** The names of all matches, newest first. */
export const found = async (client: Client, q, more = {}) =>
  (await listed(client, searchUrl(q, more))).map(({ name }) => name)
