import type { Command } from 'commander'
import { formatBytes } from '../../../src/shared/sizes.ts'
import { type Call, calling } from '../../action.ts'
import { MAX_PAGE_SIZE, READ_RETRIES } from '../../client/api.ts'
import { retrying } from '../../client/retrying.ts'
import { printJson, wantsJson } from '../../output/print.ts'
import { formatTable, members } from '../../output/table.ts'

type Figures = Record<string, unknown>

interface Census {
  /** Absent from a facility of release 0.1.0. */
  database?: { bytes: number; limit_bytes: number }
  kinds: Record<string, { count: number; bytes: number; exact: boolean }>
  services: Figures[]
  users: Figures[]
  next: string | null
}

export function registerCensus(program: Command): void {
  program.command('census').description('count what the facility holds').action(calling(census))
}

async function census({ api, command }: Call): Promise<void> {
  const read = (url: string): Promise<Census> => retrying(() => api.get<Census>(url), READ_RETRIES)
  let { database, kinds, services, users, next } = await read(`/admin/census?limit=${MAX_PAGE_SIZE}`)
  while (next) {
    const page = await read(next)
    users = users.concat(page.users)
    next = page.next
  }
  if (wantsJson(command)) return printJson({ database, kinds, services, users })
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
    ...(database
      ? [`The database holds ${formatBytes(database.bytes)} of ${formatBytes(database.limit_bytes)}.`]
      : []),
  ]
  console.log(tables.join('\n\n'))
}
