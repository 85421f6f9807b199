import type { Command } from 'commander'
import { formatBytes } from '../../../src/shared/sizes.ts'
import { type Call, calling, PUBLIC } from '../../action.ts'
import type { Item } from '../../client/answers.ts'
import { usageError } from '../../errors.ts'
import { note, printDocument, printList, wantsJson } from '../../output/print.ts'
import { type Columns, members } from '../../output/table.ts'
import { wholeNumber } from '../../values.ts'

interface Match extends Item {
  fields?: Record<string, string[]>
}

interface SearchOptions {
  csv?: boolean
  fields?: string
  limit?: number
}

// Only the table for people is cut short. A script must never get part of the matches without asking for
// that.
const TABLE_ROWS = 50

const EXAMPLES = `
Quote what the shell would take for its own, such as > and |:
  matisse search "beam_voltage>=10kV" "detector=BSE|SE" -has:aborted
  matisse search @service=sem-1 --fields magnification,pixel_size --csv`

export function registerSearch(program: Command): void {
  withQuery(program.command('search'))
    .description('find items by their metadata, newest first')
    .option('--fields <keys>', 'metadata to show too, separated by commas')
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

async function search({ api, command, options }: Call<SearchOptions>, words: string[]): Promise<void> {
  const query = { q: queryOf(words), fields: options.fields }
  if (options.csv) {
    if (wantsJson(command)) throw usageError('Choose either --csv or --json.')
    const { fetchCsv } = await import('../../client/csv.ts')
    return printDocument(await fetchCsv(api, '/data', query, options.limit))
  }
  const isGlance = options.limit === undefined && !wantsJson(command)
  const matches = await Array.fromAsync(
    api.list<Match>('/data', query, isGlance ? TABLE_ROWS + 1 : options.limit),
  )
  const hasMore = isGlance && matches.splice(TABLE_ROWS).length > 0
  await printList(command, matches, columnsOf(Object.keys(matches[0]?.fields ?? {})))
  if (hasMore) note(`These are the newest ${TABLE_ROWS}. For more, use --limit.`)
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
