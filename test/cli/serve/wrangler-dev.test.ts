import { expect, it } from 'vitest'
import { Command } from '../../support/command.ts'
import { scratchFolder } from '../../support/deployment.ts'

it('npm run dev serves a new state folder, on which the first admin can sign in', async () => {
  const env = { PUBLIC_URL: 'https://lab.example.org', INDEX_JURISDICTION: 'eu' }
  const dev = new Command('dev', ['--port', '0', '--state', scratchFolder()], env)
  const password = await dev.printed(/only this once: (\S+)\n/)
  const url = await dev.printed(/Ready on (http:\S+)\s/)

  const headers = { authorization: `Basic ${btoa(`admin:${password}`)}` }
  const session = await fetch(`${url}/sessions`, { method: 'POST', headers })
  expect(session.status).toBe(201)

  const { token } = await session.json()
  const me = await fetch(`${url}/users/me`, { headers: { authorization: `Bearer ${token}` } })
  expect(await me.json()).toMatchObject({ id: 'admin', url: `${env.PUBLIC_URL}/users/admin` })

  // Only a resumable upload loads the WebAssembly module.
  const tus = { authorization: `Bearer ${token}`, 'tus-resumable': '1.0.0', 'upload-length': '0' }
  expect((await fetch(`${url}/uploads`, { method: 'POST', headers: tus })).status).toBe(201)
  // That upload is complete, so a shard has it.
  const found = await fetch(`${url}/data?count=true`, { headers: { authorization: `Bearer ${token}` } })
  expect(await found.json()).toMatchObject({ total: 1 })

  await fetch(`${url}/links/${token}`)
  await fetch(`${url}/health`)
  await dev.printed(/\/links\/\[redacted\].*"\/health"/s)

  await dev.stop()
  expect(dev.stdout + dev.stderr).not.toContain(token)
  await expect(fetch(url)).rejects.toThrow()
})
