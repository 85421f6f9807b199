import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { browserOf } from '../../console/support.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { useFacility } from '../../support/facility.ts'
import { BIN, runMatisse, startMatisse } from '../support.ts'

const facility = useFacility()
const password = 'pässword: with a trailing space '

beforeAll(() => facility.admin.put('/users/ada', { password }))

function newPc() {
  const env = { XDG_CONFIG_HOME: scratchFolder() }
  const file = join(env.XDG_CONFIG_HOME, 'matisse/config.json')
  return {
    env,
    file,
    token: () => JSON.parse(readFileSync(file, 'utf8')).tokens[facility.url],
    run: (args, input?) => runMatisse(args, { env, input }),
  }
}

describe('matisse login', () => {
  it('keeps a session in a private file, for that facility alone, until logout ends it', async () => {
    const pc = newPc()
    const login = await pc.run(
      ['login', facility.url, '--user', 'ada', '--password-stdin'],
      `${password}\r\n`,
    )
    const token = pc.token()

    expect(login).toMatchObject({ code: 0, stdout: `Logged in to ${facility.url}\n`, stderr: '' })
    expect(statSync(pc.file).mode & 0o777).toBe(0o600)
    expect(readFileSync(pc.file, 'utf8')).not.toContain(password)
    expect((await pc.run(['whoami', '--json'])).json.id).toBe('ada')

    // The same server under another name would accept the token, if it were sent.
    const elsewhere = await pc.run(['whoami', '--url', facility.url.replace('127.0.0.1', 'localhost')])
    expect(elsewhere).toMatchObject({ code: 3, stderr: expect.stringContaining('Not logged in') })

    expect((await pc.run(['logout'])).code).toBe(0)
    expect(pc.token()).toBeUndefined()
    expect((await facility.bearer(token).get('/users/me')).status).toBe(401)
  })

  it.each([
    ['Approve', 0, 'admin'],
    ['Refuse', 3, undefined],
  ])('shows a code, and after "%s" in a browser ends with %i', async (button, code, user) => {
    const pc = newPc()
    const login = startMatisse(['login', facility.url], { env: pc.env })
    await expect.poll(() => login.stderr).toContain('Waiting')
    const page = await browserOf(facility, facility.admin).open(/\S+user_code=\S+/.exec(login.stderr)[0])
    await page.submit(button)
    await login.exited

    expect(login.code).toBe(code)
    if (user) expect((await facility.bearer(pc.token()).get('/users/me')).json.id).toBe(user)
    else expect(pc.token).toThrow(/ENOENT/)
  })

  // util-linux's `script` provides the terminal.
  it.runIf(process.platform === 'linux')('asks for the password at a terminal, without echo', async () => {
    const pc = newPc()
    const env = { ...pc.env, PATH: process.env.PATH, NODE: process.execPath, BIN, URL: facility.url }
    const terminal = spawn('script', ['-qec', '"$NODE" "$BIN" login "$URL" -u ada', '/dev/null'], { env })
    onTestFinished(() => void terminal.kill())
    let screen = ''
    terminal.stdout.setEncoding('utf8').on('data', (text) => {
      screen += text
    })

    await expect.poll(() => screen).toContain('Password: ')
    terminal.stdin.write(`${password}\r`)

    expect(await once(terminal, 'close')).toEqual([0, null])
    expect(screen).not.toContain('trailing')
    expect((await facility.bearer(pc.token()).get('/users/me')).json.id).toBe('ada')
  })

  it("remembers a service's key", async () => {
    const [pc, { token }] = [newPc(), await facility.service()]
    expect((await pc.run(['login', facility.url, '--key-stdin'], `${token}\n`)).code).toBe(0)
    expect(pc.token()).toBe(token)
  })

  it.each([
    ['a wrong password', ['--user', 'ada', '--password-stdin'], 3, /password/],
    ['an unknown key', ['--key-stdin'], 3, /./],
    ['a password on the command line', ['--user', 'ada', '--password', 'mistaken'], 2, /unknown option/],
    ['to ask without a terminal', ['--user', 'ada'], 2, /--password-stdin/],
  ])('refuses %s in one line', async (_case, args, code, reason) => {
    const pc = newPc()
    const login = await pc.run(['login', facility.url, ...args], 'mistaken')

    expect(login).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(/^matisse: .*\n$/) })
    expect(login.stderr).toMatch(reason)
    expect(login.stderr).not.toContain('mistaken')
    expect(pc.token).toThrow(/ENOENT/)
  })
})
