import { chmod, readFile, rm, stat, writeFile } from 'node:fs/promises'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { isSystemName, makeFolder } from '../disk.ts'
import { CommandError, isSystemError, usageError } from '../errors.ts'
import { warn } from '../output/print.ts'
import { namesIn } from './files.ts'

const NOTICE = 'MATISSE-BACKUP.txt'
const NOTICE_TEXT = `This is a backup of a Matisse facility. "matisse restore FOLDER" brings it back.
It holds every user's data and password hash, so keep it private. Copy it only as a whole.
`

/** Runs `work` once `folder` is known to be a backup folder, is private to its owner, and is locked. */
export async function inBackupFolder<T>(folder: string, work: () => Promise<T>): Promise<T> {
  process.umask(0o077)
  await makeFolder(folder)
  const names = (await namesIn(folder)).filter((name) => !isSystemName(name) && name !== '.DS_Store')
  if (names.length > 0 && !names.includes(NOTICE)) {
    throw usageError(`${folder} has other files in it. Name a new folder, or that of an earlier backup.`)
  }
  await makePrivate(folder)
  if (names.length === 0) await writeFile(join(folder, NOTICE), NOTICE_TEXT)
  const lock = join(folder, 'lock')
  await take(lock)
  try {
    return await work()
  } finally {
    await rm(lock, { force: true })
  }
}

async function makePrivate(folder: string): Promise<void> {
  // Windows has no such modes, and a folder there is as private as its parent.
  if (process.platform === 'win32') return
  await chmod(folder, 0o700).catch(() => undefined)
  if ((await stat(folder)).mode & 0o077)
    warn(`${folder} cannot be made private. Others may be able to read it.`)
}

async function take(lock: string): Promise<void> {
  try {
    await writeFile(lock, `${process.pid} ${hostname()}`, { flag: 'wx' })
  } catch (error) {
    if (!isSystemError(error, 'EEXIST')) throw error
    const [pid, host] = (await readFile(lock, 'utf8')).split(' ')
    if (host !== hostname() || isAnotherProcess(Number(pid))) {
      throw new CommandError(`Another backup is writing to this folder. If none is, delete ${lock}.`)
    }
    await rm(lock, { force: true })
    await take(lock)
  }
}

function isAnotherProcess(pid: number): boolean {
  try {
    // Signal 0 only tests whether the process exists. In a container, an earlier run may have had our pid.
    return pid > 0 && pid !== process.pid && process.kill(pid, 0)
  } catch (error) {
    return isSystemError(error, 'EPERM')
  }
}
