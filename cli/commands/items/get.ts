import type { Command } from 'commander'
import { connect } from '../../client/connect.ts'
import { wantsJson } from '../../output/print.ts'
import type { GetOptions } from '../../transfer/get/get.ts'
import { retriesOption } from '../../transfer/options.ts'

export function registerGet(program: Command): void {
  program
    .command('get')
    .description('download items, and verify them')
    .argument('[item...]', 'ids, URLs of items, or secret links')
    .option('-q, --query <query>', 'all that this search finds')
    .option('-d, --dir <folder>', 'where to put them', '.')
    .option('-m, --metadata', 'save the metadata beside each file')
    .option('--force', 'replace other files of the same names')
    .addOption(retriesOption())
    .action(async (items: string[], options: GetOptions, command: Command) => {
      const { get } = await import('../../transfer/get/get.ts')
      await get(connect(command, { anonymous: true }), items, { ...options, json: wantsJson(command) })
    })
}
