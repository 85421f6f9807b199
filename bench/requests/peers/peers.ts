import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { build } from '../../../cli/serve/build.ts'
import { temporaryFolder } from '../../../cli/serve/project.ts'
import { startRuntime } from '../../../cli/serve/runtime.ts'
import { logErrors } from '../../../scripts/throwaway.ts'
import { Client } from '../../harness/client.ts'
import { Workerd } from '../../harness/workerd.ts'
import { FILE, type Operation, uploadForm } from '../operation.ts'

const ACCOUNT = { name: 'Ada', email: 'ada@example.org', password: randomUUID() }

export type Least = `least${'Route' | 'Read' | 'Ticket' | 'Upload'}`
export type Peer = 'route' | 'query' | 'upload' | 'session' | 'token'

export interface Peers extends AsyncDisposable {
  readonly client: Client
  readonly workerd: Workerd
  readonly operations: Readonly<Record<Peer | Least, Operation>>
}

/**
 * Starts worker.js. It is built and run as Matisse is, with the same flags and bindings, but has its own storage.
 */
export async function startPeers(): Promise<Peers> {
  await using started = new AsyncDisposableStack()
  const bundle = await build(join(import.meta.dirname, 'worker.js'))
  const storage = started.use(await temporaryFolder())
  const runtime = await startRuntime(bundle, { SECRET: randomUUID() }, storage.path, logErrors)
  started.defer(() => runtime.miniflare.dispose())
  const client = started.use(new Client(runtime.socket))

  await client.send({ method: 'POST', path: '/setup' })
  const signedUp = await client.send({ method: 'POST', path: '/api/auth/sign-up/email', json: ACCOUNT })
  const headers = { cookie: signedUp.headers['set-cookie']?.[0]?.split(';')[0] ?? '' }
  const upload = { method: 'POST', path: '/files', ...uploadForm(1), expect: `"size":${FILE.length}` }
  const operations = {
    route: { path: '/', expect: '"bare"' },
    query: { path: '/rows/one', expect: '"found"' },
    upload,
    leastRoute: { path: '/least/route', expect: '"bare"' },
    leastRead: { path: '/least/read', expect: '"found"' },
    leastTicket: { method: 'POST', path: '/least/ticket', expect: '"ticket":"eyJ' },
    leastUpload: { ...upload, path: '/least/upload' },
    session: { path: '/api/auth/get-session', headers, expect: ACCOUNT.email },
    token: { path: '/api/auth/token', headers, expect: '"token":"eyJ' },
  }
  const running = started.move()
  return {
    client,
    workerd: Workerd.newest(),
    operations,
    [Symbol.asyncDispose]: () => running.disposeAsync(),
  }
}
