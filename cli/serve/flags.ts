import { resolve } from 'node:path'
import { type Command, InvalidArgumentError, Option } from 'commander'
import { wholeNumber } from '../values.ts'

export interface Flags {
  /** 0 picks a free port. */
  port: number
  host: string
  state: string
  trustProxy: boolean
}

/** Gives a command the options that make up `Flags`. */
export function withFlags(command: Command): Command {
  const state = new Option('--state <folder>', 'where the facility is kept')
    .argParser((text) => resolve(filled(text)))
    .default(resolve('.matisse'), '.matisse')
  return command
    .option('--port <number>', 'the port; 0 picks a free one', wholeNumber(0, 65_535), 8787)
    .option('--host <address>', 'the address to listen on', filled, '127.0.0.1')
    .addOption(state)
    .option('--trust-proxy', "take the client's address and scheme from a proxy's headers", false)
}

/** An unset shell variable must not come to mean every interface, or the current folder. */
function filled(text: string): string {
  if (!text) throw new InvalidArgumentError('It cannot be empty.')
  return text
}
