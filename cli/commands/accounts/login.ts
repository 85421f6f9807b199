import { type Command, Option } from 'commander'
import { Api } from '../../client/api.ts'
import { readConfig, writeConfig } from '../../client/config.ts'
import { connect, facilityUrl, parseOrigin, parseToken } from '../../client/connect.ts'
import { approvedSession } from '../../client/device-flow.ts'
import { hasStatus } from '../../client/errors.ts'
import { CommandError, messageOf, usageError } from '../../errors.ts'
import { readPassword, readPipedSecret } from '../../input.ts'
import { note, printObject, printResult, warn } from '../../output/print.ts'

interface LoginOptions {
  user?: string
  passwordStdin?: boolean
  keyStdin?: boolean
}

const SESSION_PREFIX = 'mts_'

export function registerLogin(program: Command): void {
  program
    .command('login')
    .description('sign in to a facility by approving a code in a browser, and remember it')
    .argument('[url]', 'the facility')
    .option('-u, --user <id>', "sign in with this user's password instead")
    .option('--password-stdin', 'read the password from standard input')
    .addOption(
      new Option('--key-stdin', 'remember the key on standard input').conflicts(['user', 'passwordStdin']),
    )
    .action(login)
  program.command('logout').description('end the session, and forget it').action(logout)
  program
    .command('whoami')
    .description('show your account')
    .action(async (_options, command: Command) =>
      printObject(command, await connect(command).get('/users/me')),
    )
}

async function login(given: string | undefined, options: LoginOptions, command: Command): Promise<void> {
  const url = given === undefined ? facilityUrl(command) : parseOrigin(given)
  const api = new Api(url)
  // Check the address before asking for a password, or showing the URL of a page that asks for one.
  await api.recognise()
  if (/^http:\/\/(?!(localhost|127[.\d]+|\[::1\])(:|$))/.test(url)) warn(`${url} is not encrypted.`)
  const token = options.keyStdin ? await checkedKey(url) : await newSession(api, options)
  await writeConfig({ url, tokens: { ...readConfig().tokens, [url]: token } })
  printResult(command, { url }, `Logged in to ${url}`)
  if (process.env.MATISSE_TOKEN) warn('MATISSE_TOKEN is set, and counts before this login.')
}

async function newSession(api: Api, { user, passwordStdin }: LoginOptions): Promise<string> {
  if (user !== undefined) return passwordSession(api, user, await readPassword(passwordStdin))
  if (passwordStdin) throw usageError('--password-stdin needs --user.')
  return approvedSession(api, (codes) => {
    note(`On any device, open ${codes.verification_uri} and type the code ${codes.user_code}`)
    note(`Or go straight to ${codes.verification_uri_complete}`)
    note('Waiting for your approval. To type a password here instead, use --user.')
  })
}

async function passwordSession(api: Api, user: string, password: string): Promise<string> {
  const headers = { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` }
  return (await api.json<{ token: string }>('POST', '/sessions', { headers })).token
}

async function checkedKey(url: string): Promise<string> {
  const key = parseToken(await readPipedSecret())
  // An instrument's key is valid but stands for no user. Only an unknown key gets 401.
  await new Api(url, key).get('/users/me').catch((error: unknown) => {
    if (!hasStatus(error, 403, 404)) throw error
  })
  return key
}

async function logout(_options: unknown, command: Command): Promise<void> {
  const url = facilityUrl(command)
  const config = readConfig()
  const { [url]: token, ...tokens } = config.tokens
  if (!token) return note(`Not logged in to ${url}`)
  // Forget the token first, so that an outage cannot leave it behind on a shared PC.
  await writeConfig({ ...config, tokens })
  if (token.startsWith(SESSION_PREFIX)) {
    await new Api(url, token).delete('/sessions/current').catch((error: unknown) => {
      if (hasStatus(error, 401)) return
      throw new CommandError(`The session is forgotten here, but could not be ended. ${messageOf(error)}`)
    })
  }
  note(`Logged out of ${url}`)
}
