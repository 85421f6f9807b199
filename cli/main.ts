// The entry of the `matisse` command, which registers every subcommand.

import manifest from '../package.json' with { type: 'json' }
import { registerGroups } from './commands/accounts/groups.ts'
import { registerKeys } from './commands/accounts/keys.ts'
import { registerLogin } from './commands/accounts/login.ts'
import { registerPrefs } from './commands/accounts/prefs.ts'
import { registerUsers } from './commands/accounts/users.ts'
import { registerBackup } from './commands/admin/backup.ts'
import { registerCensus } from './commands/admin/census.ts'
import { registerCheck } from './commands/admin/check.ts'
import { registerDeploy } from './commands/admin/deploy.ts'
import { registerRestore } from './commands/admin/restore.ts'
import { registerServe } from './commands/admin/serve.ts'
import { registerGrants } from './commands/instruments/grants.ts'
import { registerInstruments } from './commands/instruments/instruments.ts'
import { registerGet } from './commands/items/get.ts'
import { registerMeta } from './commands/items/meta.ts'
import { registerPut } from './commands/items/put.ts'
import { registerShare } from './commands/items/share.ts'
import { registerTrash } from './commands/items/trash.ts'
import { registerWatch } from './commands/items/watch.ts'
import { registerExport } from './commands/search/export.ts'
import { registerFacets } from './commands/search/facets.ts'
import { registerSearch } from './commands/search/search.ts'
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
registerInstruments(program)
registerSearch(program)
registerFacets(program)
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
