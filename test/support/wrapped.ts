import type { Build } from '../../cli/serve/runtime.ts'

/** For a facility's `alter`. `source` becomes the Worker's entry, and imports the real one as `./bundle.js`. */
export const wrappedIn =
  (source: string) =>
  ({ modules: [bundle, ...others], ...build }: Build): Build => ({
    ...build,
    modules: [
      { ...bundle, contents: `${source}\nexport { Shard } from './bundle.js'` },
      { ...bundle, path: 'bundle.js' },
      ...others,
    ],
  })
