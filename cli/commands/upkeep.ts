import type { Command } from 'commander'
import { type Call, calling } from '../action.ts'
import { MAX_PAGE_SIZE, READ_RETRIES } from '../client/api.ts'
import { retrying } from '../client/retrying.ts'
import { CommandError } from '../errors.ts'
import { note, printJson, wantsJson } from '../output/print.ts'
import { formatTable, members } from '../output/table.ts'
import { printable } from '../output/text.ts'

interface Problem {
  kind: string
  subject: string
  item: string | null
  detail: string
  remedy: string
  repairable: boolean
}

type Figures = Record<string, unknown>

interface Census {
  kinds: Record<string, { count: number; bytes: number; exact: boolean }>
  services: Figures[]
  users: Figures[]
  next: string | null
}

export function registerUpkeep(program: Command): void {
  program
    .command('check')
    .description('find where the database, the index and the bucket disagree')
    .option('--deep', 'also read every file, and compare its SHA-256')
    .option('--repair', 'rebuild what is derived: the index, listings and totals')
    .action(calling(check))
  program.command('census').description('count what the facility holds').action(calling(census))
}

async function check({ api, command, options }: Call<{ deep?: boolean; repair?: boolean }>): Promise<void> {
  const [method, path] = options.repair ? ['POST', '/admin/repair'] : ['GET', '/admin/check']
  const problems: (Problem & { repaired: boolean })[] = []
  for (let next: string | null = `${path}?deep=${options.deep === true}`; next; ) {
    const url: string = next
    const page = await retrying(
      () => api.json<{ problems: Problem[]; next: string | null }>(method, url),
      READ_RETRIES,
    )
    for (const found of page.problems) {
      const problem = { ...found, repaired: options.repair === true && found.repairable }
      problems.push(problem)
      // At once, since a deep check may take hours.
      if (!wantsJson(command)) printProblem(problem)
    }
    next = page.next
  }
  if (wantsJson(command)) printJson(problems)
  const left = problems.filter(({ repaired }) => !repaired).length
  if (left > 0) throw new CommandError(left === 1 ? '1 problem remains.' : `${left} problems remain.`)
  note(problems.length === 0 ? 'No problems found.' : 'All that was found is repaired.')
}

function printProblem({
  kind,
  subject,
  item,
  detail,
  remedy,
  repaired,
}: Problem & { repaired: boolean }): void {
  const heading = `${kind}: ${subject}${item ? ` (item ${item})` : ''}`
  console.log([heading, detail, repaired ? 'Repaired.' : remedy].map(printable).join('\n  '))
}

async function census({ api, command }: Call): Promise<void> {
  const read = (url: string): Promise<Census> => retrying(() => api.get<Census>(url), READ_RETRIES)
  let { kinds, services, users, next } = await read(`/admin/census?limit=${MAX_PAGE_SIZE}`)
  while (next) {
    const page = await read(next)
    users = users.concat(page.users)
    next = page.next
  }
  if (wantsJson(command)) return printJson({ kinds, services, users })
  const counts = Object.entries(kinds).map(([kind, { count, bytes, exact }]) => ({
    kind,
    count: exact ? count : `${count}+`,
    bytes,
  }))
  const held = ['items', 'bytes', 'trashed_items', 'trashed_bytes']
  const tables = [
    formatTable(counts, members('kind', 'count', 'bytes')),
    formatTable(services, members('service', ...held, 'recent_items', 'recent_tickets')),
    formatTable(users, members('user', ...held)),
  ]
  console.log(tables.join('\n\n'))
}
