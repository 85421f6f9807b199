// Turns the paths on a command line into the files to store, each paired with its sidecar.

import { glob, lstat, readdir, stat } from 'node:fs/promises'
import { basename, dirname, join, resolve } from 'node:path'
import { hasSidecarName, type Pair, pair } from '../../src/shared/pairing.ts'
import { CommandError, messageOf } from '../errors.ts'
import type { Batch } from './batch.ts'
import { type Filter, type Source, scan, sourceOf } from './scan.ts'

export interface Gathering extends Filter {
  readonly name?: string | undefined
  readonly sidecars: boolean
}

/** A pair, and the name that its item will have. */
export type Gathered = Pair<Source> & { readonly name: string }

export async function fileAt(path: string): Promise<Source> {
  const stats = await stat(path)
  if (!stats.isFile()) throw new CommandError('It is not a regular file.')
  return sourceOf(path, basename(path), stats)
}

export async function gather(paths: string[], options: Gathering, batch: Batch): Promise<Gathered[]> {
  const gathered: Gathered[] = []
  const filesByFolder = new Map<string, Map<string, Source>>()
  for (const path of await expanded(paths)) {
    try {
      if ((await stat(path)).isDirectory()) {
        for (const found of await inFolder(path, options, batch)) gathered.push(found)
        continue
      }
      const folder = resolve(dirname(path))
      const files = filesByFolder.get(folder) ?? new Map<string, Source>()
      filesByFolder.set(folder, files.set(basename(path), await fileAt(path)))
    } catch (error) {
      batch.fail(path, error)
    }
  }
  for (const [folder, files] of filesByFolder) {
    const pairs = options.sidecars ? await withNeighbours(folder, files) : alone([...files.values()])
    for (const found of pairs) gathered.push({ ...found, name: options.name ?? found.data.name })
  }
  return gathered
}

const alone = (files: Source[]): Pair<Source>[] => files.map((data) => ({ data }))

/** The shells of Windows leave wildcards to the program. */
async function expanded(paths: string[]): Promise<string[]> {
  if (process.platform !== 'win32') return paths
  const matches = paths.map(async (path) => {
    const found = /[*?]/.test(path) ? await Array.fromAsync(glob(path.replaceAll('\\', '/'))) : []
    return found.length > 0 ? found : [path]
  })
  return (await Promise.all(matches)).flat()
}

async function inFolder(folder: string, options: Gathering, batch: Batch): Promise<Gathered[]> {
  const { files, skipped, unreadable } = await scan(folder, options)
  for (const { name, reason } of skipped) {
    if (reason !== 'excluded') batch.warn(`${join(folder, name)} is left out: it is ${reason}.`)
  }
  for (const { name, error } of unreadable) batch.fail(join(folder, name), new CommandError(messageOf(error)))
  if (files.length === 0) batch.warn(`${folder} has no files to store.`)
  // The root of a drive has no name.
  const top = options.name ?? basename(resolve(folder))
  const pairs = options.sidecars ? pair(files) : alone(files)
  return pairs.map((found) => ({ ...found, name: top ? `${top}/${found.data.name}` : found.data.name }))
}

/** Pairs the named files with sidecars in their folder, even sidecars that were not named. */
async function withNeighbours(folder: string, named: Map<string, Source>): Promise<Pair<Source>[]> {
  const neighbours: Source[] = []
  for (const name of await readdir(folder).catch(() => [])) {
    if (named.has(name) || !hasSidecarName(name)) continue
    const stats = await lstat(join(folder, name)).catch(() => undefined)
    if (stats?.isFile()) neighbours.push(sourceOf(join(folder, name), name, stats))
  }
  const pairs = pair([...named.values(), ...neighbours]).filter(({ data }) => named.has(data.name))
  // A named file is stored even if it is the sidecar of a neighbour that was not named.
  const taken = new Set(pairs.flatMap(({ data, sidecar }) => [data, sidecar]))
  return [...pairs, ...alone([...named.values()].filter((file) => !taken.has(file)))]
}
