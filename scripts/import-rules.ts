// Which part of the project may import which. Whatever is not listed here is refused.
import { posix } from 'node:path'

interface Layer {
  /** The folders and files that it may import, besides its own. */
  readonly uses: readonly string[]
  /** Those of which it may name types, but run nothing. */
  readonly types?: readonly string[]
  readonly refusedPackages?: RegExp
}

const BASICS = ['src/problem.ts', 'src/bytes.ts', 'src/memory.ts', 'src/time.ts']
const PURE = [...BASICS, 'src/ids.ts', 'src/shared/']
const SETTING = [...PURE, 'src/config.ts', 'src/context.ts']
const DOMAIN = [...SETTING, 'src/auth/', 'src/services/', 'src/metadata/', 'src/formats/pictures/']
const WEB = [...DOMAIN, 'src/http/', 'src/routes/', 'src/db/enums.ts', 'package.json']

const SQL = /^drizzle-orm/
const HTTP = /^hono/
const EFFECTS = /^(drizzle-orm|hono|cloudflare:|node:(?!(buffer|crypto|zlib)$))/

/** A file belongs to the first that its path starts with. */
const LAYERS: Readonly<Record<string, Layer>> = {
  'cli/': { uses: ['src/shared/', 'package.json'], refusedPackages: SQL },
  'src/shared/': { uses: [], refusedPackages: EFFECTS },
  'src/http/': { uses: BASICS, refusedPackages: SQL },
  'src/metadata/': { uses: PURE, refusedPackages: EFFECTS },
  'src/formats/pictures/': { uses: [...PURE, 'src/metadata/'], refusedPackages: EFFECTS },
  'src/db/': { uses: PURE, types: ['src/metadata/'], refusedPackages: HTTP },
  'src/auth/': { uses: [...SETTING, 'src/db/'], refusedPackages: HTTP },
  'src/services/': { uses: [...DOMAIN, 'src/db/', 'migrations/', 'generated/'], refusedPackages: HTTP },
  // The root mounts the pages, which in turn use the routes' rules and schemas.
  'src/routes/api.ts': { uses: [...WEB, 'src/console/'], refusedPackages: SQL },
  'src/routes/': { uses: WEB, types: ['src/db/'], refusedPackages: SQL },
  'src/console/': { uses: WEB, types: ['src/db/'], refusedPackages: SQL },
  'src/index.ts': { uses: WEB, refusedPackages: SQL },
  'src/context.ts': { uses: [...SETTING, 'src/db/'] },
  'src/config.ts': { uses: PURE },
}

/** For the small modules beside `src/index.ts`, and for a new folder until it is listed. */
const LEAF: Layer = { uses: BASICS, refusedPackages: EFFECTS }

// Biome has put each import at the start of a line, and each name in single quotes.
const IMPORT = /^(?:import|export) (type )?(?:[\w\s{},*$]+ from )?'([^']+)'|\bimport\(\s*'([^']+)'/gm

/** A sentence for each import that breaks the rules. `file` is relative to the root, with forward slashes. */
export function wrongImports(file: string, source: string): string[] {
  const [own, layer] = Object.entries(LAYERS).find(([start]) => file.startsWith(start)) ?? [file, LEAF]
  return [...source.matchAll(IMPORT)].flatMap(([, typeOnly, declared, dynamic]) => {
    const name = declared ?? dynamic ?? ''
    if (!name.startsWith('.'))
      return layer.refusedPackages?.test(name) ? `${file} may not import ${name}` : []
    const target = posix.join(posix.dirname(file), name)
    const allowed = [own, ...layer.uses, ...((typeOnly && layer.types) || [])]
    return allowed.some((start) => target.startsWith(start)) ? [] : `${file} may not import ${target}`
  })
}
