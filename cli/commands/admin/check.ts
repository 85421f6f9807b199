import type { Command } from 'commander'
import { type Call, calling } from '../../action.ts'
import { READ_RETRIES } from '../../client/api.ts'
import { retrying } from '../../client/retrying.ts'
import { CommandError } from '../../errors.ts'
import { note, printJson, wantsJson, warn } from '../../output/print.ts'
import { printable } from '../../output/text.ts'

interface Finding {
  kind: string
  subject: string
  item: string | null
  detail: string
  remedy: string
  repairable: boolean
}

export function registerCheck(program: Command): void {
  program
    .command('check')
    .description('find where the database, the index and the bucket disagree')
    .option('--deep', 'also read every file, and compare its SHA-256')
    .option('--repair', 'rebuild what is derived: the index, listings and totals')
    .action(calling(check))
}

async function check({ api, command, options }: Call<{ deep?: boolean; repair?: boolean }>): Promise<void> {
  const [method, path] = options.repair ? ['POST', '/admin/repair'] : ['GET', '/admin/check']
  const problems: (Finding & { repaired: boolean })[] = []
  for (let next: string | null = `${path}?deep=${options.deep === true}`; next; ) {
    const url: string = next
    const page = await retrying(
      () => api.json<{ problems: Finding[]; warnings?: string[]; next: string | null }>(method, url),
      READ_RETRIES,
    )
    for (const found of page.problems) {
      const problem = { ...found, repaired: options.repair === true && found.repairable }
      problems.push(problem)
      // Printed at once, since a deep check may take hours.
      if (!wantsJson(command)) printFinding(problem)
    }
    for (const warning of page.warnings ?? []) warn(warning)
    next = page.next
  }
  if (wantsJson(command)) printJson(problems)
  const left = problems.filter(({ repaired }) => !repaired).length
  if (left > 0) throw new CommandError(left === 1 ? '1 problem remains.' : `${left} problems remain.`)
  note(problems.length === 0 ? 'No problems found.' : 'All that was found is repaired.')
}

function printFinding({
  kind,
  subject,
  item,
  detail,
  remedy,
  repaired,
}: Finding & { repaired: boolean }): void {
  const heading = `${kind}: ${subject}${item ? ` (item ${item})` : ''}`
  console.log([heading, detail, repaired ? 'Repaired.' : remedy].map(printable).join('\n  '))
}
