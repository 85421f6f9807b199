import { expect, it } from 'vitest'
import { startServer } from '../../../cli/serve/server.ts'
import { readBuild, scratchFolder } from '../../support/deployment.ts'

it('a start applies the migrations that are new, each whole or not at all', async () => {
  const [state, built] = [scratchFolder(), readBuild()]
  const start = (...later) =>
    startServer({
      build: { ...built, migrations: [...built.migrations, ...later] },
      ...{ state, env: {}, host: '127.0.0.1', port: 0, trustProxy: false, log: () => {} },
    })
  const create = 'CREATE TABLE later (id)'
  const broken = { name: '9999_later.sql', statements: [create, 'NOT SQL'] }
  await expect(start(broken)).rejects.toThrow('9999_later.sql failed and was rolled back')

  const server = await start({ ...broken, statements: [create, 'INSERT INTO later VALUES (7)'] })
  try {
    const db = await server.runtime.miniflare.getD1Database('DB')
    expect(await db.prepare('SELECT id FROM later').first()).toEqual({ id: 7 })
  } finally {
    await server.stop()
  }
})
