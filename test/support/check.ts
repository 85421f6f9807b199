import { expect } from 'vitest'
import type { Client } from './client.ts'

/** Every page of the check, or with `POST` of the repair. */
export async function checkPages(admin: Client, query = 'deep=true', method = 'GET') {
  const pages = []
  for (let next = `/admin/${method === 'GET' ? 'check' : 'repair'}?${query}`; next; ) {
    const reply = await admin.request(method, next)
    expect(reply.status, reply.text).toBe(200)
    pages.push(reply)
    next = reply.json.next
  }
  return pages
}

export const problemsOf = async (...args: Parameters<typeof checkPages>) =>
  (await checkPages(...args)).flatMap((page) => page.json.problems)
