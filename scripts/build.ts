// Builds the Worker into .wrangler/dist with a dry run of `wrangler deploy`. It needs no account and uploads
// nothing.

import { spawnWrangler } from '../cli/serve/wrangler.ts'

const args = ['deploy', '--dry-run', '--outdir', '.wrangler/dist', ...process.argv.slice(2)]
spawnWrangler(args, { stdio: 'inherit' }).on('exit', (code) => process.exit(code ?? 1))
