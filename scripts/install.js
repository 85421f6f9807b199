// Installs the dependencies if they are missing or out of date.
// It is plain JavaScript because the version of Node that can run TypeScript is itself one of those dependencies.

import { spawnSync } from 'node:child_process'
import { statSync } from 'node:fs'

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0

// npm writes its hidden lock file as the last step of an install.
if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  console.error('Installing dependencies…')
  // --include=dev overrides NODE_ENV=production.
  const command = 'npm install --no-save --include=dev --no-audit --no-fund --loglevel=error'
  process.exitCode = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status ?? 1
}
