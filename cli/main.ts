import manifest from '../package.json' with { type: 'json' }
import { registerBackup } from './commands/backup.ts'
import { registerCensus } from './commands/census.ts'
import { registerCheck } from './commands/check.ts'
import { registerDeploy } from './commands/deploy.ts'
import { registerExport } from './commands/export.ts'
import { registerGet } from './commands/get.ts'
import { registerGrants } from './commands/grants.ts'
import { registerGroups } from './commands/groups.ts'
import { registerKeys } from './commands/keys.ts'
import { registerLogin } from './commands/login.ts'
import { registerMeta } from './commands/meta.ts'
import { registerPrefs } from './commands/prefs.ts'
import { registerPut } from './commands/put.ts'
import { registerRestore } from './commands/restore.ts'
import { registerSearch } from './commands/search.ts'
import { registerServe } from './commands/serve.ts'
import { registerServices } from './commands/services.ts'
import { registerShare } from './commands/share.ts'
import { registerTrash } from './commands/trash.ts'
import { registerUsers } from './commands/users.ts'
import { registerWatch } from './commands/watch.ts'
import { newProgram, run } from './run.ts'

const program = newProgram('matisse')
  .description('The back office of a shared instrument facility')
  // No -V, which would capture a search for -Voltage=5.
  .version(manifest.version, '--version')
  .option('--url <url>', 'the facility (default: MATISSE_URL, or that of the latest login)')
  .option('--json', 'print JSON, for scripts')
  .configureHelp({ showGlobalOptions: true })

// Every start loads these modules, so each imports what is heavy only when its command runs.
program.commandsGroup('Working with data:')
registerLogin(program)
registerPut(program)
registerGet(program)
registerWatch(program)
registerServices(program)
registerSearch(program)
registerMeta(program)
registerShare(program)
registerPrefs(program)
registerTrash(program)
registerExport(program)
program.commandsGroup('Running a facility:')
registerUsers(program)
registerGroups(program)
registerGrants(program)
registerKeys(program)
registerCheck(program)
registerCensus(program)
registerBackup(program)
registerRestore(program)
registerServe(program)
registerDeploy(program)

await run(program)
