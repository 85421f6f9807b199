import { type Command, Option } from 'commander'
import { wholeNumber } from '../values.ts'

const MAX_JOBS = 32

export const retriesOption = (): Option =>
  new Option('--retries <n>', 'how often to try a request again').argParser(wholeNumber(0, 1000)).default(8)

/** The options that `put` and `watch` share. */
export function withUploadOptions(command: Command): Command {
  return command
    .option('--exclude <glob>', 'leave out matching names; may be repeated', (glob, globs: string[] = []) => [
      ...globs,
      glob,
    ])
    .option('--all', 'take hidden and temporary files too')
    .option('--jobs <n>', 'how many files to send at a time', wholeNumber(1, MAX_JOBS), 4)
}

/** `me` needs no owner in the request. */
export const ownerNamed = (id: string | undefined): string | undefined => (id === 'me' ? undefined : id)
