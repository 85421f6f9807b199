import { mkdir, mkdtemp, readdir, readFile, realpath, rm, stat, symlink, writeFile } from 'node:fs/promises'
import { findPackageJSON } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import manifest from '../../package.json' with { type: 'json' }
import { ROOT } from './wrangler.ts'

export interface Folder extends AsyncDisposable {
  readonly path: string
}

/** A new folder that only this user can open, and that goes when it is disposed of. */
export async function temporaryFolder(): Promise<Folder> {
  const path = await realpath(await mkdtemp(join(tmpdir(), 'matisse-')))
  return { path, [Symbol.asyncDispose]: () => rm(path, { recursive: true, force: true }) }
}

/**
 * Copies the package into an empty folder, for wrangler to work in. Wrangler writes beside its configuration,
 * while an installed package may be read-only, and esbuild ignores a tsconfig.json under node_modules.
 */
export async function copyProject(folder: string): Promise<void> {
  for (const name of ['package.json', ...manifest.files]) await copy(join(ROOT, name), join(folder, name))
  await mkdir(join(folder, 'generated'))
  // Dependencies are linked one by one, because npm may have installed each at a different level.
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(folder, 'node_modules', name)
    await mkdir(dirname(link), { recursive: true })
    // Windows lets any user make a junction, but not a symbolic link.
    await symlink(dirname(findPackageJSON(name, import.meta.url) ?? ''), link, 'junction')
  }
}

/** Unlike `cp`, this does not copy permissions, since a read-only copy could not be removed. */
async function copy(from: string, to: string): Promise<void> {
  if ((await stat(from)).isDirectory()) {
    await Promise.all((await readdir(from)).map((name) => copy(join(from, name), join(to, name))))
  } else {
    await mkdir(dirname(to), { recursive: true })
    await writeFile(to, await readFile(from))
  }
}
