import { Command, CommanderError } from 'commander'
import manifest from '../package.json' with { type: 'json' }
import { registerLogin } from './commands/login.ts'
import { CommandError, EXIT, isSystemError } from './errors.ts'
import { warn } from './output/print.ts'

const program = new Command('matisse')
  .description('The back office of a shared instrument facility')
  .version(manifest.version)
  .option('--url <url>', 'the facility (default: MATISSE_URL, or that of the latest login)')
  .option('--json', 'print JSON, for scripts')
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ outputError: (text) => warn(text.replace(/^error: /, '').trim()) })
  .exitOverride()

// Every start loads these modules, so each imports what is heavy only when its command runs.
registerLogin(program)

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error) => process.exit(isSystemError(error, 'EPIPE') ? 0 : report(error)))

try {
  await program.parseAsync()
} catch (error) {
  process.exitCode = report(error)
}

/** Shows a failure, and returns its exit code. Only a fault of our own has a stack. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode && EXIT.usage
  if (error instanceof CommandError || isSystemError(error)) warn(error.message)
  else console.error(error)
  return error instanceof CommandError ? error.exitCode : EXIT.failed
}
