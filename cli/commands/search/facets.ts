import type { Command } from 'commander'
import { type Call, calling, PUBLIC } from '../../action.ts'
import { READ_RETRIES } from '../../client/api.ts'
import { hasStatus } from '../../client/errors.ts'
import { retrying } from '../../client/retrying.ts'
import { note, printJson, wantsJson } from '../../output/print.ts'
import { type Facets, formatFacets } from '../../search/facet-text.ts'
import { printHints } from '../../search/hints.ts'
import { findMatches, tooOld } from '../../search/matches.ts'
import { queryOf, withQuery } from './search.ts'

const EXAMPLES = `
A unit in square brackets converts the values:
  matisse facets @service=sem-1 --keys "detector,beam_voltage[kV]"`

export function registerFacets(program: Command): void {
  withQuery(program.command('facets'))
    .description('count the values that the matches of a search have')
    .option('--keys <keys>', 'separated by commas (default: those that best tell the matches apart)')
    .addHelpText('after', EXAMPLES)
    .action(calling(showFacets, PUBLIC))
}

async function showFacets(
  { api, command, options }: Call<{ keys?: string }>,
  words: string[],
): Promise<void> {
  const q = queryOf(words)
  const ask = () => api.get<Facets>('/facets', { q, keys: options.keys })
  const found = await retrying(ask, READ_RETRIES).catch((error: unknown) => {
    throw hasStatus(error, 404) ? tooOld('count values') : error
  })
  if (wantsJson(command)) printJson(found)
  else if (found.total > 0) console.log(formatFacets(found))
  else note('Nothing found.')
  // Only a search has hints. They matter with matches too, since a misspelt key that is negated excludes
  // nothing.
  if (q) printHints((await findMatches(api, { q }, 1)).hints)
}
