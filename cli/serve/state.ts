import { randomBytes } from 'node:crypto'
import { chmodSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { moveIntoPlace } from '../disk.ts'
import { CommandError, messageOf } from '../errors.ts'

const SQLITE_BUSY = 5

/** Creates the state folder if need be, and locks it for this process. Returns a function that unlocks it. */
export function lockState(folder: string): () => void {
  let lock: DatabaseSync | undefined
  try {
    // On Windows, mkdir throws for a drive's root.
    if (!existsSync(folder)) mkdirSync(folder, { recursive: true, mode: 0o700 })
    chmodSync(folder, 0o700)
    // SQLite is the only way in Node to take an operating system lock, which ends with its process. A pid
    // file would outlive a SIGKILL, and its pid may be given out again.
    lock = new DatabaseSync(join(folder, 'lock'))
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE')
    return lock.close.bind(lock)
  } catch (error) {
    lock?.close()
    if (error instanceof Error && 'errcode' in error && error.errcode === SQLITE_BUSY) {
      throw new CommandError(`Another server is using ${folder}. Stop it, or choose another --state.`)
    }
    throw new CommandError(`Cannot keep state in ${folder}: ${messageOf(error)}`)
  }
}

/** The `MATISSE_SECRET` of a locked state folder, generated on first use. */
export async function storedSecret(folder: string): Promise<string> {
  const path = join(folder, 'secret')
  if (!existsSync(path)) {
    // Renamed into place, so that a crash cannot leave half a secret.
    writeFileSync(`${path}.new`, `${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flush: true })
    await moveIntoPlace(`${path}.new`, path)
  }
  return readFileSync(path, 'utf8').trim()
}

/** Where D1, KV and R2 keep their files: the layout of `wrangler dev --persist-to`. */
export function storagePath(folder: string): string {
  return join(folder, 'v3')
}
