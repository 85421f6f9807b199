import type { Command } from 'commander'
import { type Flags, withFlags } from '../../serve/flags.ts'

export function registerServe(program: Command): void {
  withFlags(program.command('serve'))
    .description('run a facility on this machine')
    .action(async (flags: Flags) => (await import('../../serve/serve.ts')).serve(flags))
}
