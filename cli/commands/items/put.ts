import type { Command } from 'commander'
import { connect } from '../../client/connect.ts'
import { wantsJson } from '../../output/print.ts'
import { retriesOption, withUploadOptions } from '../../transfer/options.ts'
import type { PutOptions } from '../../transfer/put.ts'

export function registerPut(program: Command): void {
  withUploadOptions(program.command('put'))
    .description('store files and folders, with their sidecars as metadata')
    .argument('<path...>', 'files and folders')
    .option('-m, --metadata <file>', 'the metadata of every file, in place of sidecars')
    .option('--no-sidecars', 'store each file as an item of its own')
    .option('--name <name>', 'the name of the item, or of the folder; for one path only')
    .option('--owner <user>', "whose the items are, for an admin or a service's key")
    .addOption(retriesOption())
    .action(async (paths: string[], options: PutOptions, command: Command) => {
      const { put } = await import('../../transfer/put.ts')
      await put(connect(command), paths, { ...options, json: wantsJson(command) })
    })
}
