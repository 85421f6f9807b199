import { createWriteStream, existsSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { format, parse } from 'node:path'
import { pipeline } from 'node:stream/promises'
import type { Command } from 'commander'
import { type Call, calling, PUBLIC } from '../../action.ts'
import type { Api } from '../../client/api.ts'
import { READ_RETRIES } from '../../client/api.ts'
import { hasCode } from '../../client/errors.ts'
import { retrying } from '../../client/retrying.ts'
import { moveIntoPlace } from '../../disk.ts'
import { CommandError, EXIT } from '../../errors.ts'
import { printList, warn } from '../../output/print.ts'
import { members } from '../../output/table.ts'
import { printHints } from '../../search/hints.ts'
import { findMatches } from '../../search/matches.ts'
import { queryOf, withQuery } from './search.ts'

/**
 * How to split an export that is too large: a first part that fits, an item too large for any part, and the
 * rest.
 */
interface Split {
  first?: string | null
  item?: string | null
  rest?: string
}

export function registerExport(program: Command): void {
  withQuery(program.command('export'))
    .description('save the matches of a search as a zipped RO-Crate, in parts if they are many')
    .option('--output <file>', 'where to save it', 'matisse-export.zip')
    .action(calling(exportMatches, PUBLIC))
}

async function exportMatches(
  { api, command, options }: Call<{ output: string }>,
  words: string[],
): Promise<void> {
  const saved: { file: string }[] = []
  const q = queryOf(words)
  const { matches, hints } = await findMatches(api, { q }, 1)
  printHints(hints)
  // No matches give no file, since an empty archive could be mistaken for a copy of the data.
  const pending = matches.length > 0 ? [`/export?${new URLSearchParams({ q })}`] : []
  let isSplit = false
  for (let url = pending.shift(); url; url = pending.shift()) {
    const file = isSplit ? numbered(options.output, saved.length + 1) : options.output
    try {
      await save(api, url, file)
      saved.push({ file })
    } catch (error) {
      if (!hasCode(error, 'export_too_large')) throw error
      const { first, item, rest }: Split = error.problem
      isSplit = true
      pending.unshift(...[first, rest].filter((part) => typeof part === 'string'))
      if (item) {
        warn(`One item is too large for an export, and is left out. Save it with: matisse get ${item}`)
        process.exitCode = EXIT.failed
      }
    }
  }
  await printList(command, saved, members('file'))
}

function numbered(file: string, part: number): string {
  const { dir, name, ext } = parse(file)
  return format({ dir, name: `${name}-${part}`, ext })
}

/** The file gets its name only when it is whole. */
async function save(api: Api, url: string, file: string): Promise<void> {
  if (existsSync(file)) throw new CommandError(`${file} exists. Move it away, or choose another --output.`)
  const draft = `${file}.${process.pid}.part`
  try {
    await retrying(async () => {
      const answer = await api.request('GET', url)
      await pipeline(answer.chunks(), createWriteStream(draft, { flush: true }))
    }, READ_RETRIES)
    await moveIntoPlace(draft, file, { mayReplace: false })
  } finally {
    await rm(draft, { force: true })
  }
}
