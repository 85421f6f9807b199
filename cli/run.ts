import { Command, CommanderError } from 'commander'
import { CommandError, EXIT, isSystemError } from './errors.ts'
import { warn } from './output/print.ts'

/** A program whose usage errors, and those of its commands, are thrown for `run` to report. */
export function newProgram(name: string): Command {
  return new Command(name)
    .configureOutput({ outputError: (text) => warn(text.replace(/^error: /, '').trim()) })
    .exitOverride()
}

/** Runs the command line, and turns a failure into one line and an exit code. */
export async function run(program: Command): Promise<void> {
  // A reader such as `head` may leave before the output ends.
  process.stdout.on('error', (error) => process.exit(isSystemError(error, 'EPIPE') ? 0 : report(error)))
  try {
    await program.parseAsync()
  } catch (error) {
    process.exitCode = report(error)
  }
}

/** Only a fault of our own is shown with its stack. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode && EXIT.usage
  if (error instanceof CommandError || isSystemError(error)) warn(error.message)
  else console.error(error)
  return error instanceof CommandError ? error.exitCode : EXIT.failed
}
