import { appendFile, readFile, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import * as z from 'zod'
import { makeFolder, moveIntoPlace } from '../disk.ts'
import { isSystemError } from '../errors.ts'

const entrySchema = z.object({
  name: z.string(),
  stamp: z.string(),
  sha256: z.string(),
  /** Null where its owner had deleted the item. */
  item: z.string().nullable(),
  sidecar: z.object({ name: z.string(), stamp: z.string(), sha256: z.string() }).optional(),
})
export type Entry = z.infer<typeof entrySchema>

function parse(line: string): Entry[] {
  try {
    return [entrySchema.parse(JSON.parse(line))]
  } catch {
    // A power cut may tear the last line. That file is then offered again, and the server recognises it.
    return []
  }
}

const lineOf = (entry: Entry): string => `${JSON.stringify(entry)}\n`

/**
 * What has been stored, one line for each file. The journal only saves work, since the server itself never
 * stores a file twice. So it needs neither fsync nor a lock, and may be lost, damaged or shared by two
 * watchers.
 */
export class Journal {
  readonly #path: string
  readonly #entries: Map<string, Entry>

  private constructor(path: string, entries: Entry[]) {
    this.#path = path
    this.#entries = new Map(entries.map((entry) => [entry.name, entry]))
  }

  static async open(path: string): Promise<Journal> {
    await makeFolder(dirname(path), 0o700)
    const text = await readFile(path, 'utf8').catch((error: unknown) => {
      if (isSystemError(error, 'ENOENT')) return ''
      throw error
    })
    const journal = new Journal(path, text.split('\n').flatMap(parse))
    const compact = [...journal.entries.values()].map(lineOf).join('')
    if (compact !== text) {
      const draft = `${path}.${process.pid}.tmp`
      await writeFile(draft, compact)
      await moveIntoPlace(draft, path)
    }
    return journal
  }

  get entries(): ReadonlyMap<string, Entry> {
    return this.#entries
  }

  /** The entry counts for this run even if it cannot be written. */
  async add(entry: Entry): Promise<void> {
    this.#entries.set(entry.name, entry)
    await makeFolder(dirname(this.#path), 0o700)
    await appendFile(this.#path, lineOf(entry))
  }
}
