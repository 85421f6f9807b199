import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { dirname, join, relative } from 'node:path'
import { onTestFinished } from 'vitest'
import type { Client } from '../../support/client.ts'
import { scratchFolder } from '../../support/deployment.ts'

export function writeFiles(files: Record<string, string | Uint8Array>, folder = scratchFolder()) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return folder
}

export function readFiles(folder: string) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  )
  const paths = files.map((file) => join(file.parentPath, file.name))
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, 'utf8')]))
}

export async function itemsOf(user: Client) {
  const items = []
  for (let next = '/data?limit=1000'; next; ) {
    const page = (await user.get(next)).json
    items.push(...page.items)
    next = page.next
  }
  return items
}

/** The metadata of each of a user's items below `prefix`, by name. */
export async function metadataOf(user: Client, prefix = '') {
  const found: Record<string, string | null> = {}
  for (const { name, metadata_url } of await itemsOf(user)) {
    if (!name.startsWith(prefix)) continue
    const reply = await user.get(metadata_url)
    const key = name.slice(prefix.length)
    found[key in found ? `${key} again` : key] = reply.status === 200 ? reply.text : null
  }
  return found
}

/** Answers by itself with a status, loses the facility's answer, or passes on so many bytes of it. */
type Fault = { status: number } | 'lose' | { cutAfter: number } | undefined

/** A proxy before the facility, with the faults that `choose` gives. */
export async function faultyProxy(facility: { url: string }, choose: (incoming: IncomingMessage) => Fault) {
  function relay(incoming: IncomingMessage, outgoing: ServerResponse) {
    const fault = choose(incoming)
    if (typeof fault === 'object' && 'status' in fault) {
      incoming.resume().on('end', () => outgoing.writeHead(fault.status).end())
      return
    }
    const { method, headers, url } = incoming
    const onward = request(facility.url, { method, headers, path: url }, async (answer) => {
      const body = Buffer.concat(await answer.toArray())
      if (fault === 'lose') return void outgoing.destroy()
      outgoing.writeHead(answer.statusCode ?? 502, answer.headers)
      if (fault) outgoing.write(body.subarray(0, fault.cutAfter), () => outgoing.socket?.end())
      else outgoing.end(body)
    })
    incoming.pipe(onward.on('error', () => outgoing.destroy()))
  }
  const server = createServer(relay).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
}
