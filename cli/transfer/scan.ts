import type { Stats } from 'node:fs'
import { lstat, readdir } from 'node:fs/promises'
import { join, posix } from 'node:path'
import type { Named } from '../../src/shared/pairing.ts'
import { isSystemName } from '../disk.ts'
import { isSystemError } from '../errors.ts'

export interface Source extends Named {
  readonly path: string
  /** Changes whenever the file is written, even by a program that puts its time back. */
  readonly stamp: string
}

export interface Scan {
  readonly files: Source[]
  /** Left out by rule. */
  readonly skipped: { readonly name: string; readonly reason: SkipReason }[]
  readonly unreadable: { readonly name: string; readonly error: unknown }[]
}

type SkipReason = 'hidden or temporary' | 'excluded' | 'a link' | 'not a regular file'

export interface Filter {
  readonly all?: boolean | undefined
  readonly exclude?: readonly string[] | undefined
}

// Zarr keeps an array's shape in hidden files, without which its chunks mean nothing.
const HIDDEN = /^\.(?!z(array|attrs|group|metadata)$)/
const TEMPORARY = /^~|~$|\.(tmp|temp|part|partial|filepart|crdownload|swp|lock|lck)$/i

export const stampOf = ({ size, mtimeMs, ctimeMs }: Stats): string => `${size} ${mtimeMs} ${ctimeMs}`

export const sourceOf = (path: string, name: string, stats: Stats): Source => ({
  path,
  name,
  size: stats.size,
  stamp: stampOf(stats),
})

function ruleAgainst(name: string, { all, exclude = [] }: Filter): SkipReason | undefined {
  const last = posix.basename(name)
  if (exclude.some((glob) => posix.matchesGlob(last, glob) || posix.matchesGlob(name, glob)))
    return 'excluded'
  return !all && (HIDDEN.test(last) || TEMPORARY.test(last) || isSystemName(last))
    ? 'hidden or temporary'
    : undefined
}

/**
 * All files below `root`, named relative to it. Throws only if `root` itself cannot be read. Links are not
 * followed: on a shared PC, one could make somebody else's file the item of whoever planted it.
 */
export async function scan(root: string, filter: Filter): Promise<Scan> {
  const found: Scan = { files: [], skipped: [], unreadable: [] }

  async function enter(folder: string, prefix: string): Promise<void> {
    for (const entry of (await readdir(folder)).sort()) {
      const name = prefix + entry
      await visit(join(folder, entry), name).catch((error: unknown) => {
        // A name that is not UTF-8 is listed with U+FFFD, and then seems to have vanished.
        if (!isSystemError(error, 'ENOENT')) found.unreadable.push({ name, error })
        else if (entry.includes('\uFFFD'))
          found.unreadable.push({ name, error: new Error('Its name is not UTF-8. Rename it.') })
      })
    }
  }

  async function visit(path: string, name: string): Promise<void> {
    const reason = ruleAgainst(name, filter)
    if (reason) return void found.skipped.push({ name, reason })
    const stats = await lstat(path)
    if (stats.isDirectory()) await enter(path, `${name}/`)
    else if (stats.isFile()) found.files.push(sourceOf(path, name, stats))
    else found.skipped.push({ name, reason: stats.isSymbolicLink() ? 'a link' : 'not a regular file' })
  }

  await enter(root, '')
  return found
}
