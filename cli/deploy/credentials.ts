import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { stripVTControlCharacters } from 'node:util'
import * as z from 'zod'
import { CommandError, EXIT } from '../errors.ts'
import { spawnWrangler } from '../serve/wrangler.ts'

const credentials = z.union([
  z.object({ token: z.string() }).transform(({ token }) => ({ authorization: `Bearer ${token}` })),
  z
    .object({ key: z.string(), email: z.string() })
    .transform(({ key, email }) => ({ 'x-auth-key': key, 'x-auth-email': email })),
])

/** The headers that wrangler would send to Cloudflare, whether from its login or from the environment. */
export async function credentialHeaders(cwd: string): Promise<Record<string, string>> {
  // Wrangler copies what it prints into its log file, and a lower level would hide the answer.
  const env = { ...process.env, WRANGLER_WRITE_LOGS: 'false', WRANGLER_LOG: 'log' }
  const wrangler = spawnWrangler(['auth', 'token', '--json'], { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] })
  const read = async (stream: typeof wrangler.stdout) =>
    stream ? stripVTControlCharacters(await text(stream)) : ''
  const [stdout, stderr] = await Promise.all([
    read(wrangler.stdout),
    read(wrangler.stderr),
    once(wrangler, 'close'),
  ])

  // Wrangler may print notices around the answer.
  const answer = credentials.safeParse(JSON.parse(/^\{$.*?^\}$/ms.exec(stdout)?.[0] ?? 'null'))
  if (answer.success) return answer.data
  const advice = 'Run `npx wrangler login`, or set CLOUDFLARE_API_TOKEN.'
  throw new CommandError(
    `Wrangler has no credentials for Cloudflare. ${advice} ${stderr.replace(/\s+/g, ' ').trim()}`,
    EXIT.denied,
  )
}
