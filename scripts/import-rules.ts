// Which part of the project may import which. Whatever is not listed here is refused.
// Biome refuses circles among files.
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
const STORED = [...PURE, 'src/config.ts', 'src/context.ts', 'src/storage/', 'src/db/']
const KNOWN = [...STORED, 'src/formats/', 'src/query/', 'src/auth/']
const DOMAIN = [
  ...PURE,
  'src/config.ts',
  'src/context.ts',
  'src/formats/',
  'src/query/',
  'src/auth/',
  'src/services/',
]
const WEB = [...DOMAIN, 'src/http/', 'src/contracts/', 'src/db/enums.ts', 'package.json']
const BELOW_THE_WEB = ['src/db/', 'src/storage/', 'src/index/']

const SQL = /^drizzle-orm/
const HTTP = /^hono/
const EFFECTS = /^(drizzle-orm|hono|cloudflare:|node:(?!(buffer|crypto|zlib)$))/

/** The features in `src/services`, each of which may use those before it. A new one takes its place in this list. */
const FEATURES = ['accounts', 'instruments', 'items', 'search', 'admin']

// The loose files of `src/services` are for every feature, and use none.
const SERVICES = { uses: [...KNOWN, 'src/index/', 'migrations/', 'generated/'], refusedPackages: HTTP }
const features = FEATURES.map((feature, at): [string, Layer] => {
  const earlier = FEATURES.slice(0, at).map((name) => `src/services/${name}/`)
  return [`src/services/${feature}/`, { ...SERVICES, uses: [...SERVICES.uses, 'src/services/*', ...earlier] }]
})

/** From the top down. A file belongs to the first that its path matches. */
const LAYERS: Readonly<Record<string, Layer>> = {
  'cli/': { uses: ['src/shared/', 'package.json'], refusedPackages: SQL },
  'src/index.ts': { uses: [...WEB, 'src/site.ts', 'src/console/'], refusedPackages: SQL },
  'src/site.ts': { uses: [...WEB, 'src/routes/', 'src/console/'], refusedPackages: SQL },
  'src/routes/': { uses: WEB, types: BELOW_THE_WEB, refusedPackages: SQL },
  'src/console/': { uses: WEB, types: BELOW_THE_WEB, refusedPackages: SQL },
  'src/contracts/': { uses: WEB, types: BELOW_THE_WEB, refusedPackages: SQL },
  'src/http/': { uses: BASICS, refusedPackages: SQL },
  ...Object.fromEntries(features),
  'src/services/*': SERVICES,
  'src/index/': { uses: KNOWN, refusedPackages: HTTP },
  'src/auth/': { uses: STORED, refusedPackages: HTTP },
  'src/context.ts': { uses: STORED },
  'src/config.ts': { uses: PURE },
  'src/db/': { uses: [...PURE, 'src/storage/'], types: ['src/query/'], refusedPackages: HTTP },
  'src/storage/': { uses: PURE, refusedPackages: HTTP },
  'src/query/': { uses: [...PURE, 'src/formats/'], refusedPackages: EFFECTS },
  'src/formats/': { uses: PURE, refusedPackages: EFFECTS },
  'src/shared/': { uses: [], refusedPackages: EFFECTS },
}

/** For the small modules beside `src/index.ts`, and for a new folder until it is listed. */
const LEAF: Layer = { uses: BASICS, refusedPackages: EFFECTS }

/** `folder/` stands for all that is below it, and `folder/*` for the files that are directly in it. */
const matches = (path: string, pattern: string): boolean =>
  pattern.endsWith('*') ? `${posix.dirname(path)}/*` === pattern : path.startsWith(pattern)

// Biome has put each import at the start of a line, and each name in single quotes.
const IMPORT = /^(?:import|export) (type )?(?:[\w\s{},*$]+ from )?'([^']+)'|\bimport\(\s*'([^']+)'/gm

/** A sentence for each import that breaks the rules. `file` is relative to the root, with forward slashes. */
export function wrongImports(file: string, source: string): string[] {
  const [own, layer] = Object.entries(LAYERS).find(([pattern]) => matches(file, pattern)) ?? [file, LEAF]
  return [...source.matchAll(IMPORT)].flatMap(([, typeOnly, declared, dynamic]) => {
    const name = declared ?? dynamic ?? ''
    if (!name.startsWith('.'))
      return layer.refusedPackages?.test(name) ? `${file} may not import ${name}` : []
    const target = posix.join(posix.dirname(file), name)
    const allowed = [own, ...layer.uses, ...((typeOnly && layer.types) || [])]
    return allowed.some((pattern) => matches(target, pattern)) ? [] : `${file} may not import ${target}`
  })
}
