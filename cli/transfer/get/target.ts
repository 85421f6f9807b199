// Chooses where a download goes. An item's name is untrusted text, and the folder may already hold anything.

import { createReadStream } from 'node:fs'
import { lstat } from 'node:fs/promises'
import { join } from 'node:path'
import { Folder } from '../../../src/shared/safe-names.ts'
import { makeFolder, statOf } from '../../disk.ts'
import { CommandError } from '../../errors.ts'
import { sha256Of } from '../read.ts'

export interface Wanted {
  readonly name: string
  readonly size: number
  readonly sha256: string
}

export interface Place {
  readonly path: string
  /** Whether the file there has these bytes already. */
  readonly present: boolean
  /** Whether another file has the name that it would have had. */
  readonly renamed: boolean
}

export class Target {
  readonly #root: string
  readonly #overwrite: boolean
  /**
   * The SHA-256 of each file that this run has read or saved, so that items of one name do not hash it again.
   */
  readonly #known = new Map<string, string>()
  readonly #givenOut = new Set<string>()

  constructor(root: string, overwrite: boolean) {
    this.#root = root
    this.#overwrite = overwrite
  }

  /** The first of `a.tif`, `a (2).tif`… that is free or holds these bytes. Its folders are made. */
  async place(wanted: Wanted): Promise<Place> {
    const names = new Folder('')
    for (let renamed = false; ; renamed = true) {
      const parts = names.place(wanted.name).split('/').slice(1)
      await this.#makeFolders(parts.slice(0, -1))
      const path = join(this.#root, ...parts)
      const stats = await statOf(path)
      const identity = stats && `${stats.dev} ${stats.ino}`
      const present =
        stats?.isFile() === true && stats.size === wanted.size && (await this.#sha256(path)) === wanted.sha256
      const replaceable = this.#overwrite && !stats?.isDirectory() && !this.#givenOut.has(identity ?? '')
      if (present || !stats || replaceable) return { path, present, renamed }
    }
  }

  /**
   * Notes a saved file, so that even `overwrite` never replaces it in this run, under any spelling of its
   * name.
   */
  async keep(path: string, sha256: string): Promise<void> {
    const { dev, ino } = await lstat(path)
    this.#givenOut.add(`${dev} ${ino}`)
    this.#known.set(path, sha256)
  }

  async #sha256(path: string): Promise<string> {
    const sha256 = this.#known.get(path) ?? (await sha256Of(createReadStream(path)))
    this.#known.set(path, sha256)
    return sha256
  }

  /** One at a time, since a recursive mkdir would follow a link out of the root. */
  async #makeFolders(parts: string[]): Promise<void> {
    let folder = this.#root
    for (const part of parts) {
      folder = join(folder, part)
      const stats = await statOf(folder)
      if (!stats) await makeFolder(folder)
      else if (!stats.isDirectory()) {
        throw new CommandError(`${folder} is ${stats.isSymbolicLink() ? 'a link' : 'a file'}, not a folder.`)
      }
    }
  }
}
