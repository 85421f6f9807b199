import manifest from '../package.json' with { type: 'json' }
import { registerLogin } from './commands/login.ts'
import { registerServe } from './commands/serve.ts'
import { newProgram, run } from './run.ts'

const program = newProgram('matisse')
  .description('The back office of a shared instrument facility')
  // No -V, which would capture a search for -Voltage=5.
  .version(manifest.version, '--version')
  .option('--url <url>', 'the facility (default: MATISSE_URL, or that of the latest login)')
  .option('--json', 'print JSON, for scripts')
  .configureHelp({ showGlobalOptions: true })

// Every start loads these modules, so each imports what is heavy only when its command runs.
registerServe(program)
registerLogin(program)

await run(program)
