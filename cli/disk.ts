// Calls to the file system, with workarounds for the ways in which they fail on Windows.

import type { Stats } from 'node:fs'
import { lstat, mkdir, rename, stat } from 'node:fs/promises'
import { retrying } from './client/retrying.ts'
import { CommandError, isSystemError, messageOf } from './errors.ts'

// What Windows, or a share that it serves, answers while a virus scanner or an indexer has a new file open.
const LOCK_CODES = ['EPERM', 'EBUSY', 'EACCES']
// The pauses between attempts add up to 15 to 32 seconds, since a large file takes a while to scan.
const RENAME_ATTEMPTS = 7

// What systems put into a folder unasked, most of it at the root of a drive.
const SYSTEM_NAMES =
  /^(thumbs\.db|desktop\.ini|\$recycle\.bin|system volume information|lost\+found|@eadir)$/i

export const isSystemName = (name: string): boolean => SYSTEM_NAMES.test(name)

export const statOf = (path: string): Promise<Stats | undefined> =>
  lstat(path).catch((error: unknown) => {
    if (isSystemError(error, 'ENOENT')) return undefined
    throw error
  })

/**
 * Makes a folder and its parents, unless it exists. For a drive's root, such as `E:\`, mkdir throws even
 * then.
 */
export async function makeFolder(path: string, mode?: number): Promise<void> {
  try {
    await mkdir(path, { recursive: true, mode })
  } catch (error) {
    if (!(await stat(path).catch(() => undefined))?.isDirectory()) throw error
  }
}

/** Gives a finished file its name, once no other program holds it. */
export async function moveIntoPlace(draft: string, path: string, { mayReplace = true } = {}): Promise<void> {
  const isLocked = (error: unknown): boolean => LOCK_CODES.some((code) => isSystemError(error, code))
  async function move(): Promise<void> {
    if (!mayReplace && (await statOf(path)))
      throw new CommandError(`${path} has appeared meanwhile. Try again.`)
    await rename(draft, path)
  }
  await retrying(move, { attempts: RENAME_ATTEMPTS, when: isLocked }).catch((error: unknown) => {
    if (!isLocked(error)) throw error
    throw new CommandError(`Another program holds ${path}, or you may not write it. ${messageOf(error)}`)
  })
}
