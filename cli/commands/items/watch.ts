import type { Command } from 'commander'
import { connect } from '../../client/connect.ts'
import { wantsJson } from '../../output/print.ts'
import { withUploadOptions } from '../../transfer/options.ts'
import { seconds } from '../../values.ts'
import type { WatchOptions } from '../../watch/watch.ts'

export function registerWatch(program: Command): void {
  withUploadOptions(program.command('watch'))
    .description('store each file that an instrument writes to a folder, exactly once')
    .argument('<folder>', 'it is only ever read')
    .option('--owner <user>', 'whose the items are, or "me" (default: the name of the first subfolder)')
    .option('--once', 'store what is there now, and end')
    .option('--settle <seconds>', 'how long a file must stay unchanged', seconds, 10)
    .option('--pair-wait <seconds>', 'how long a sidecar waits for its data', seconds, 60)
    .option('--interval <seconds>', 'the pause between looks at the folder', seconds, 5)
    .option('--state <folder>', 'where to keep the journal (default: beside the config file)')
    .action(async (folder: string, options: WatchOptions, command: Command) => {
      const { watch } = await import('../../watch/watch.ts')
      await watch(connect(command), folder, { ...options, json: wantsJson(command) })
    })
}
