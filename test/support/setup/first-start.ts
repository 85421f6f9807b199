import { rm, writeFile } from 'node:fs/promises'
import type { Build } from '../../../cli/serve/runtime.ts'
import { startServer } from '../../../cli/serve/server.ts'

export const ADMIN_PASSWORD = 'the first admin’s password'

/** Leaves a state with the schema and the first admin, and the OpenAPI document: quicker to copy than to make for each file. */
export async function startOnce(build: Build, state: string, openApi: string): Promise<void> {
  await rm(state, { recursive: true, force: true })
  const env = { MATISSE_ADMIN_PASSWORD: ADMIN_PASSWORD }
  const server = await startServer({
    build,
    env,
    state,
    host: '127.0.0.1',
    port: 0,
    trustProxy: false,
    log() {},
  })
  try {
    await writeFile(openApi, await (await fetch(`${server.url}/openapi.json`)).text())
  } finally {
    await server.stop()
  }
}
