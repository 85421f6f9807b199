import type { Command } from 'commander'
import type { RestoreOptions } from '../../backup/restore.ts'
import { connect } from '../../client/connect.ts'
import { note, printResult } from '../../output/print.ts'
import { retriesOption } from '../../transfer/options.ts'

type Options = RestoreOptions & { retries: number; check?: boolean }

export function registerRestore(program: Command): void {
  program
    .command('restore')
    .description("fill an empty facility from a backup, or go on doing so (an admin's session)")
    .argument('<folder>', 'the backup')
    .option('--snapshot <number>', "an earlier snapshot than the latest, or one of several facilities'")
    .option('--check', 'only verify the backup, which needs no facility')
    .option('--no-keys', "leave out users' and services' keys, and secret links")
    .option('--skip-damaged', 'leave out the items whose files are damaged')
    .addOption(retriesOption())
    .action(run)
}

async function run(folder: string, options: Options, command: Command): Promise<void> {
  const { check, restore } = await import('../../backup/restore.ts')
  if (options.check) {
    const snapshots = await check(folder, options.snapshot)
    const text = `${snapshots.join(', ')} ${snapshots.length > 1 ? 'are' : 'is'} whole.`
    return printResult(command, { snapshot: snapshots.at(-1), snapshots }, text)
  }
  const { Facility } = await import('../../backup/facility.ts')
  const result = await restore(new Facility(connect(command), options.retries), folder, options)
  printResult(command, result, `Restored ${result.snapshot}. Items: ${result.items}.`)
  note(
    result.admin_overruled
      ? `In the backup, ${result.admin} is no active admin. Here that account stays one, with its present password.`
      : "Passwords are now the backup's, yours too if it has one for you. Your session goes on.",
  )
}
