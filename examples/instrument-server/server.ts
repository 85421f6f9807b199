import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { Gate } from './gate.ts'

function stop(reason: string): never {
  console.error(reason)
  process.exit(1)
}

const setting = (name: string, fallback?: string): string =>
  process.env[name] || fallback || stop(`Set ${name} in the environment.`)

function seconds(name: string, fallback: string): number {
  const value = Number(setting(name, fallback))
  return value > 0 ? value : stop(`${name} must be a positive number of seconds.`)
}

const pollSeconds = seconds('POLL_SECONDS', '30')
const gate = new Gate({
  issuer: URL.parse(setting('MATISSE_URL'))?.origin ?? stop('MATISSE_URL must be a URL.'),
  service: setting('MATISSE_SERVICE').toLowerCase(),
  key: setting('MATISSE_SERVICE_KEY'),
  pollSeconds,
  maxOfflineSeconds: seconds('MAX_OFFLINE_SECONDS', '900'),
})
await gate.refresh().catch((error: Error) => stop(`Could not start from Matisse: ${error.message}`))

const server = createServer(async (request, response) => {
  const [, ticket] = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '') ?? []
  const verdict = ticket ? await gate.admit(ticket) : { status: 401, reason: 'Send a ticket as Bearer.' }
  response.setHeader('Content-Type', 'application/json')
  if ('user' in verdict) {
    // A real server would drive its instrument here, on behalf of this user.
    response.end(JSON.stringify({ user: verdict.user }))
    return
  }
  response.writeHead(verdict.status, verdict.status === 401 ? { 'WWW-Authenticate': 'Bearer' } : {})
  response.end(JSON.stringify({ reason: verdict.reason }))
})

const host = setting('HOST', '127.0.0.1')
await once(server.listen(Number(setting('PORT', '7000')), host), 'listening')
console.log(`Listening on ${host}, port ${(server.address() as AddressInfo).port}`)

while (server.listening) {
  await sleep(pollSeconds * 1000)
  await gate.refresh().catch((error: Error) => console.error(`No news from Matisse: ${error.message}`))
}
