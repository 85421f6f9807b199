// The command's config file, which remembers logins.

import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { dirname, join } from 'node:path'
import { makeFolder, moveIntoPlace } from '../disk.ts'
import { CommandError, isSystemError } from '../errors.ts'

export interface Config {
  /** The facility of the latest login. */
  url?: string
  /** By origin, so that a token goes only to the facility that issued it. */
  tokens: Record<string, string>
}

/** Where this platform keeps a user's settings. On Windows, the folder's inherited rights keep others out. */
export function configFolder(): string {
  const { MATISSE_CONFIG_DIR, XDG_CONFIG_HOME, LOCALAPPDATA } = process.env
  if (MATISSE_CONFIG_DIR) return MATISSE_CONFIG_DIR
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData/Local'), 'matisse')
  const usual = process.platform === 'darwin' ? 'Library/Application Support' : '.config'
  return join(XDG_CONFIG_HOME || join(homedir(), usual), 'matisse')
}

const configPath = (): string => join(configFolder(), 'config.json')

export function readConfig(): Config {
  try {
    return { tokens: {}, ...JSON.parse(readFileSync(configPath(), 'utf8')) }
  } catch (error) {
    if (isSystemError(error, 'ENOENT')) return { tokens: {} }
    // The parser's own message would quote the file, and perhaps a token.
    if (error instanceof SyntaxError)
      throw new CommandError(`${configPath()} is not JSON. Mend or delete it.`)
    throw error
  }
}

export async function writeConfig(config: Config): Promise<void> {
  const path = configPath()
  await makeFolder(dirname(path), 0o700)
  // A new file is private from its first byte, whatever the permissions of the file that it replaces.
  const draft = `${path}.${crypto.randomUUID()}`
  writeFileSync(draft, `${JSON.stringify(config, null, 2)}\n`, { mode: 0o600, flush: true })
  // The draft holds tokens, so it must not be left behind.
  await moveIntoPlace(draft, path).finally(() => rmSync(draft, { force: true }))
}
