import type { Command } from 'commander'
import { formatBytes } from '../../../src/shared/sizes.ts'
import type { BackupOptions } from '../../backup/backup.ts'
import { connect } from '../../client/connect.ts'
import { CommandError } from '../../errors.ts'
import { printResult } from '../../output/print.ts'
import { retriesOption } from '../../transfer/options.ts'
import { wholeNumber } from '../../values.ts'

export function registerBackup(program: Command): void {
  program
    .command('backup')
    .description("copy the whole facility to a folder, or bring that copy up to date (an admin's session)")
    .argument('<folder>', 'a new folder, or that of an earlier backup')
    .option('--verify', 'hash the files that are there already, and fetch damaged ones again')
    .option('--keep <n>', "then remove all but this facility's latest n snapshots", wholeNumber(1, 100_000))
    .addOption(retriesOption())
    .action(run)
}

async function run(
  folder: string,
  options: BackupOptions & { retries: number },
  command: Command,
): Promise<void> {
  const { backUp } = await import('../../backup/backup.ts')
  const { Facility } = await import('../../backup/facility.ts')
  const result = await backUp(new Facility(connect(command), options.retries), folder, options)
  const { snapshot, items, fetched_bytes, lost } = result
  printResult(command, result, `Saved ${snapshot}. Items: ${items}. Fetched: ${formatBytes(fetched_bytes)}.`)
  if (lost.length > 0) {
    throw new CommandError(
      `The facility's own files are lost or damaged, so the backup lacks: ${lost.join(' ')}`,
    )
  }
}
