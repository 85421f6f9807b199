// Which part of the project may import which. Whatever is not listed here is refused.
// Biome refuses circles among files, and `featureCircles` those among features.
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

const SERVING = [...KNOWN, 'src/index/', 'migrations/', 'generated/']

/** From the top down. A file belongs to the first that its path matches. */
const LAYERS: Readonly<Record<string, Layer>> = {
  'cli/': { uses: ['src/shared/', 'package.json'], refusedPackages: SQL },
  'src/index.ts': {
    uses: [...WEB, 'src/site.ts', 'src/console/', 'src/index/shard.ts'],
    refusedPackages: SQL,
  },
  'src/site.ts': { uses: [...WEB, 'src/routes/', 'src/console/'], refusedPackages: SQL },
  'src/routes/': { uses: WEB, types: BELOW_THE_WEB, refusedPackages: SQL },
  'src/console/': { uses: WEB, types: BELOW_THE_WEB, refusedPackages: SQL },
  'src/contracts/': { uses: WEB, types: BELOW_THE_WEB, refusedPackages: SQL },
  'src/http/': { uses: BASICS, refusedPackages: SQL },
  // These files are for every feature, and so use none.
  'src/services/*': { uses: SERVING, refusedPackages: HTTP },
  'src/services/': { uses: SERVING, refusedPackages: HTTP },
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

const featureOf = (path: string): string | undefined => /^src\/services\/([^/]+)\//.exec(path)?.[1]

/** A sentence for each feature of `src/services` that uses itself by way of others. `sources` are by file. */
export function featureCircles(sources: Readonly<Record<string, string>>): string[] {
  const uses = new Map<string, Set<string>>()
  for (const [file, source] of Object.entries(sources)) {
    const own = featureOf(file)
    for (const [, , declared, dynamic] of source.matchAll(IMPORT)) {
      const used = featureOf(posix.join(posix.dirname(file), declared ?? dynamic ?? ''))
      if (own && used && used !== own) uses.set(own, (uses.get(own) ?? new Set()).add(used))
    }
  }
  function wayBack(way: readonly string[]): readonly string[] | undefined {
    for (const next of uses.get(way.at(-1) ?? '') ?? []) {
      const found =
        next === way[0] ? [...way, next] : way.includes(next) ? undefined : wayBack([...way, next])
      if (found) return found
    }
    return undefined
  }
  return [...uses.keys()].flatMap((feature) => {
    const circle = wayBack([feature])
    return circle ? `Features of src/services form a circle: ${circle.join(' uses ')}` : []
  })
}
