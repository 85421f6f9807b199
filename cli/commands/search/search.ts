import { type Command, Option } from 'commander'
import { formatBytes } from '../../../src/shared/sizes.ts'
import { type Call, calling, PUBLIC } from '../../action.ts'
import { usageError } from '../../errors.ts'
import { note, printJson, printList, wantsJson } from '../../output/print.ts'
import { type Columns, members } from '../../output/table.ts'
import { printHints } from '../../search/hints.ts'
import { askTotal, countMatches, findMatches, type Match, type Search } from '../../search/matches.ts'
import { wholeNumber } from '../../values.ts'

interface SearchOptions {
  count?: boolean
  csv?: boolean
  fields?: string
  limit?: number
  sort?: string
}

// Only the table for people is cut short. A script must never get part of the matches without asking for
// that.
const TABLE_ROWS = 50

const EXAMPLES = `
Quote what the shell would take for its own, such as > and |:
  matisse search "beam_voltage>=10kV" "detector=BSE|SE" -has:aborted
  matisse search @service=sem-1 --fields magnification,pixel_size --csv
  matisse search detector=BSE --sort -beam_voltage --fields "beam_voltage[kV]"`

export function registerSearch(program: Command): void {
  withQuery(program.command('search'))
    .description('find items by their metadata, newest first')
    .option('--fields <keys>', 'metadata to show too, separated by commas; wd[mm] gives numbers in that unit')
    .option('--sort <key>', 'order by this key; -KEY puts the greatest first')
    .addOption(new Option('--count', 'print only how many matches there are').conflicts(['csv', 'limit']))
    .option('--csv', 'print a table for a spreadsheet')
    .option(
      '--limit <number>',
      `the most to show (default: ${TABLE_ROWS}; all with --json or --csv)`,
      wholeNumber(1),
    )
    .addHelpText('after', EXAMPLES)
    .action(calling(search, PUBLIC))
  program
    .command('fields [containing]')
    .description('list the keys that there are to search by')
    .action(calling(listFields, PUBLIC))
}

/**
 * A negated condition looks like an option, so a command that takes a query can have no one-letter options.
 */
export function withQuery(command: Command): Command {
  return command.argument('[query...]', 'conditions and words; a leading - negates').allowUnknownOption()
}

export function queryOf(words: string[]): string {
  const option = words.find((word) => /^--./.test(word))
  if (option) throw usageError(`unknown option '${option}'`)
  return words.filter((word) => word !== '--').join(' ')
}

async function search(call: Call<SearchOptions>, words: string[]): Promise<void> {
  const { api, command, options } = call
  const query = { q: queryOf(words), fields: options.fields, sort: options.sort }
  if (options.count) {
    const { total, hints } = await countMatches(api, query.q)
    console.log(String(total))
    return printHints(hints)
  }
  if (options.csv) {
    if (wantsJson(command)) throw usageError('Choose either --csv or --json.')
    // A table has no place for hints.
    const { hints } = await findMatches(api, query, 1)
    await (await import('../../search/csv.ts')).printCsv(api, query, options.limit)
    return printHints(hints)
  }
  if (!wantsJson(command))
    return printTable(call, { ...query, fields: query.fields ?? query.sort?.replace(/^\s*[-+]/, '') })
  const { matches, hints } = await findMatches(api, query, options.limit)
  printJson(matches)
  printHints(hints)
}

async function printTable({ api, command, options }: Call<SearchOptions>, query: Search): Promise<void> {
  const { limit = TABLE_ROWS } = options
  const { matches, hints } = await findMatches(api, query, limit + 1)
  const hasMore = matches.splice(limit).length > 0
  await printList(command, matches, columnsOf(Object.keys(matches[0]?.fields ?? {})))
  if (hasMore) {
    // Counting needs every shard, while the newest matches may not. The table stands without the total.
    const total = await askTotal(api, query.q).then(
      ({ total }) => total,
      () => undefined,
    )
    const part = `${query.sort ? 'first' : 'newest'} ${limit}${total ? ` of ${total} matches` : ''}`
    note(`These are the ${part}. For more, use --limit.`)
  }
  printHints(hints)
}

function columnsOf(keys: string[]): Columns<Match> {
  const columns: Columns<Match> = {
    ...members('id', 'name', 'owner', 'service'),
    size: ({ size }) => formatBytes(size ?? 0),
    created: ({ created_at }) => created_at.replace(/\.\d+/, ''),
  }
  for (const key of keys) columns[key in columns ? `${key} (metadata)` : key] = ({ fields }) => fields?.[key]
  return columns
}

function listFields({ api, command }: Call, containing?: string): Promise<void> {
  const keys = api.list<Record<string, unknown>>('/fields', { containing })
  return printList(command, keys, members('key', 'types', 'units'))
}
