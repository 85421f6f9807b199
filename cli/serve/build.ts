import { once } from 'node:events'
import { readdir, readFile } from 'node:fs/promises'
import { extname, join, parse, relative, resolve } from 'node:path'
import { text } from 'node:stream/consumers'
import { unstable_getMiniflareWorkerOptions, unstable_readConfig, unstable_splitSqlQuery } from 'wrangler'
import { CommandError } from '../errors.ts'
import type { Migration } from './migrate.ts'
import { copyProject, temporaryFolder } from './project.ts'
import type { Build, Module } from './runtime.ts'
import { ROOT, spawnWrangler } from './wrangler.ts'

const MAIN = 'index.js'

/** Wrangler's default rules for the files that it leaves beside the bundle. */
const MODULE_TYPES: Record<string, Module['type']> = {
  '.wasm': 'CompiledWasm',
  '.bin': 'Data',
  '.html': 'Text',
  '.sql': 'Text',
  '.txt': 'Text',
}

/** Builds what `wrangler deploy` would upload. `entry` replaces the `main` of wrangler.toml. */
export async function build(entry?: string): Promise<Build> {
  // Each build has a folder of its own, so several may run at once.
  await using temporary = await temporaryFolder()
  const folder = join(temporary.path, 'bundle')
  // A custom entry is used only in a checkout, so it is built in place.
  const project = entry ? ROOT : temporary.path
  if (!entry) await copyProject(project)
  await bundle(project, folder, entry)
  const config = unstable_readConfig({ config: join(project, 'wrangler.toml') })
  // Wrangler names the bundle after its entry.
  const script = `${parse(entry ?? MAIN).name}.js`
  // The modules are listed one by one, so the rules for finding them do not apply.
  const { modulesRules: _, ...options } = unstable_getMiniflareWorkerOptions(config).workerOptions
  return {
    options,
    vars: config.vars,
    crons: config.triggers.crons ?? [],
    modules: await readModules(folder, script),
    sourceMap: await readSourceMap(project, folder, script),
    migrations: await readMigrations(join(ROOT, 'migrations')),
  }
}

async function bundle(project: string, folder: string, entry?: string): Promise<void> {
  const args = ['deploy', ...(entry ? [entry] : []), '--dry-run', '--outdir', folder]
  const wrangler = spawnWrangler(args, { cwd: project, stdio: ['ignore', 'ignore', 'pipe'] })
  const [errors] = await Promise.all([wrangler.stderr && text(wrangler.stderr), once(wrangler, 'close')])
  if (wrangler.exitCode !== 0) throw new CommandError(`The Worker does not build.\n${errors}`)
}

async function readModules(folder: string, script: string): Promise<Module[]> {
  const modules: Module[] = [
    { type: 'ESModule', path: MAIN, contents: await readFile(join(folder, script), 'utf8') },
  ]
  for (const path of await readdir(folder, { recursive: true })) {
    const type = MODULE_TYPES[extname(path)]
    if (!type) continue
    const bytes = await readFile(join(folder, path))
    modules.push({ type, path, contents: type === 'Text' ? bytes.toString() : new Uint8Array(bytes) })
  }
  return modules
}

async function readSourceMap(project: string, folder: string, script: string): Promise<Build['sourceMap']> {
  const map: Build['sourceMap'] = JSON.parse(await readFile(join(folder, `${script}.map`), 'utf8'))
  const sources = map.sources.map((path) =>
    relative(project, resolve(folder, path ?? '')).replaceAll('\\', '/'),
  )
  return { ...map, sources, sourceRoot: '', sourcesContent: [] }
}

async function readMigrations(folder: string): Promise<Migration[]> {
  const names = (await readdir(folder)).filter((name) => name.endsWith('.sql')).sort()
  return Promise.all(
    names.map(async (name) => ({
      name,
      statements: unstable_splitSqlQuery(await readFile(join(folder, name), 'utf8')),
    })),
  )
}
