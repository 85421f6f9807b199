import { constants, createReadStream } from 'node:fs'
import { type FileHandle, open, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { isTransient } from '../../client/errors.ts'
import { retrying } from '../../client/retrying.ts'
import { moveIntoPlace, statOf } from '../../disk.ts'
import { CommandError } from '../../errors.ts'
import type { Channel } from '../channel.ts'
import { counted, sha256Of } from '../read.ts'
import type { Wanted } from './target.ts'

export interface Remote extends Wanted {
  /** Of the bytes. */
  readonly url: string
}

export class WrongBytesError extends CommandError {
  constructor() {
    super('What arrived does not have the checksum of the item, and was not kept.')
  }
}

const { O_APPEND, O_CREAT, O_NOFOLLOW = 0, O_WRONLY } = constants

/**
 * The file gets its name only once it is whole and verified. Until then it is a part file, which a later run
 * resumes.
 */
export async function download(
  channel: Channel,
  remote: Remote,
  path: string,
  mayReplace: boolean,
): Promise<void> {
  const part = join(dirname(path), `.matisse-${encodeURIComponent(remote.sha256)}.part`)
  // A part may have been damaged since it was written, so a mismatch earns one fresh start.
  if (!(await fill(channel, remote, part)) && !(await fill(channel, remote, part))) {
    throw new WrongBytesError()
  }
  await moveIntoPlace(part, path, { mayReplace })
}

/** Whether the part now has the right bytes. A wrong one is removed. */
async function fill(channel: Channel, remote: Remote, part: string): Promise<boolean> {
  const stats = await statOf(part)
  // To append to a link, hard or symbolic, would write to a file elsewhere.
  if (stats && (!stats.isFile() || stats.nlink > 1)) await rm(part)
  const file = await open(part, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW)
  try {
    for (let more = true; more; ) more = await retrying(() => append(channel, remote, file), channel.retry)
    await file.sync()
  } finally {
    await file.close()
  }
  if ((await sha256Of(createReadStream(part))) === remote.sha256) return true
  await rm(part)
  return false
}

/** Returns true if the download was cut off after some progress, which earns a new round of attempts. */
async function append(channel: Channel, { url, size }: Remote, file: FileHandle): Promise<boolean> {
  const { size: had } = await file.stat()
  if (had >= size) return false
  const answer = await channel.api.request('GET', url, { headers: had > 0 ? { range: `bytes=${had}-` } : {} })
  // A proxy may ignore the range, and send it all.
  let skip = answer.status === 206 ? 0 : had
  try {
    for await (const piece of counted(answer.chunks(), had - skip, channel.onProgress)) {
      await file.appendFile(piece.subarray(skip))
      skip = Math.max(0, skip - piece.length)
    }
    return false
  } catch (error) {
    if (isTransient(error) && (await file.stat()).size > had) return true
    throw error
  }
}
