import type { Command } from 'commander'
import { CommandError, EXIT, usageError } from '../errors.ts'
import { Api } from './api.ts'
import { readConfig } from './config.ts'

/** The facility that a command addresses: that of --url, MATISSE_URL or the latest login. */
export function facilityUrl(command: Command): string {
  const url = command.optsWithGlobals<{ url?: string }>().url ?? (process.env.MATISSE_URL || readConfig().url)
  if (url === undefined) throw usageError('Name a facility: run "matisse login URL", or set MATISSE_URL.')
  return parseOrigin(url)
}

export function parseOrigin(text: string): string {
  const url = URL.parse(text.includes('://') ? text : `https://${text}`)
  // The text is not repeated, since it may hold a password.
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw usageError(
      'The URL of a facility looks like https://matisse.example.org, with no user or password.',
    )
  }
  return url.origin
}

export function parseToken(text: string): string {
  const token = text.trim()
  if (!/^[!-~]+$/.test(token)) throw usageError('That is not a token: it is empty, or has stray characters.')
  return token
}

/** The API as the user of MATISSE_TOKEN, or of the stored login. `anonymous` lets it go without either. */
export function connect(command: Command, { anonymous = false } = {}): Api {
  const url = facilityUrl(command)
  const token = process.env.MATISSE_TOKEN || readConfig().tokens[url]
  if (token) return new Api(url, parseToken(token))
  if (anonymous) return new Api(url)
  throw new CommandError(`Not logged in. Run "matisse login ${url}", or set MATISSE_TOKEN.`, EXIT.denied)
}
