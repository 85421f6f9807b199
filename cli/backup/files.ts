import { createReadStream } from 'node:fs'
import { open, readdir, readFile, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { makeFolder, moveIntoPlace, statOf } from '../disk.ts'
import { CommandError, isSystemError } from '../errors.ts'
import { sha256Of } from '../transfer/read.ts'

export interface Measure {
  readonly size: number
  readonly sha256: string
}

/** Writes a file so that it is either complete or absent, even after a power cut. */
export async function writeWhole(path: string, text: string): Promise<void> {
  const part = join(dirname(path), '.writing.part')
  const file = await open(part, 'w')
  try {
    await file.writeFile(text)
    await file.sync()
  } finally {
    await file.close()
  }
  await moveIntoPlace(part, path)
}

/** Makes the names in a folder survive a power cut. Windows and some network drives have no such call. */
export async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined)
  await folder?.sync().catch(() => undefined)
  await folder?.close()
}

export const namesIn = (folder: string): Promise<string[]> =>
  readdir(folder).catch((error: unknown) => {
    if (isSystemError(error, 'ENOENT')) return []
    throw error
  })

/** Everything in a backup except its manifests. Each file is stored once, named by its SHA-256. */
export class Files {
  readonly #root: string

  constructor(folder: string) {
    this.#root = join(folder, 'files')
  }

  pathOf(sha256: string): string {
    return join(this.#root, sha256.slice(0, 2), sha256)
  }

  async placeFor(sha256: string): Promise<string> {
    await makeFolder(dirname(this.pathOf(sha256)))
    return this.pathOf(sha256)
  }

  /** A file gets its name only once it is verified, so its size is enough to tell that it is there. */
  async has({ sha256, size }: Measure): Promise<boolean> {
    return (await statOf(this.pathOf(sha256)))?.size === size
  }

  async isIntact(file: Measure): Promise<boolean> {
    const { sha256 } = file
    return (await this.has(file)) && (await sha256Of(createReadStream(this.pathOf(sha256)))) === sha256
  }

  async add(text: string): Promise<string> {
    const sha256 = await sha256Of([text])
    const intact = await this.isIntact({ sha256, size: Buffer.byteLength(text) })
    if (!intact) await writeWhole(await this.placeFor(sha256), text)
    return sha256
  }

  async read(sha256: string): Promise<Buffer> {
    const bytes = await readFile(this.pathOf(sha256))
    if ((await sha256Of([bytes])) === sha256) return bytes
    throw new CommandError(`${this.pathOf(sha256)} is damaged: it does not have the SHA-256 of its name.`)
  }

  async sync(): Promise<void> {
    for (const shard of await namesIn(this.#root)) await syncFolder(join(this.#root, shard))
    await syncFolder(this.#root)
  }

  async keepOnly(needed: ReadonlySet<string>): Promise<void> {
    const shards = (await namesIn(this.#root)).filter((name) => /^[0-9a-f]{2}$/.test(name))
    for (const shard of shards) {
      const names = await namesIn(join(this.#root, shard))
      const ours = names.filter((name) => /^[0-9a-f]{64}$|^\..*\.part$/.test(name))
      for (const name of ours) if (!needed.has(name)) await rm(join(this.#root, shard, name))
    }
  }
}
