// Fails if a migration is unsafe, or if the schema has a change that no migration makes. To find such a change, it
// has drizzle-kit generate a migration into a temporary copy of migrations/.

import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import config from '../drizzle.config.ts'
import { migrationFaults } from './release/migration-rules.ts'
import { readMigrations, readRelease, releasedVersions } from './release/releases.ts'

const released = releasedVersions().flatMap((version) => Object.entries(readRelease(version).migrations))
for (const fault of migrationFaults(readMigrations(), Object.fromEntries(released))) {
  console.error(fault)
  process.exitCode = 1
}

// drizzle-kit takes only a relative folder.
mkdirSync('.wrangler', { recursive: true })
const out = mkdtempSync('.wrangler/migrations-')
cpSync('migrations', out, { recursive: true })

const { dialect, schema, casing } = config
const flags = Object.entries({ dialect, schema, casing, out }).map(([name, value]) => `--${name}=${value}`)
const generate = ['node_modules/drizzle-kit/bin.cjs', 'generate', ...flags]
const { stdout, stderr } = spawnSync(process.execPath, generate, { encoding: 'utf8' })
rmSync(out, { recursive: true })

// When drizzle-kit fails, it still exits with 0 and writes nothing. Only this message proves that nothing changed.
if (stdout.includes('No schema changes')) {
  console.log('The migrations match the schema.')
} else {
  console.error(`${stdout}${stderr}\nThe migrations do not match the schema. Run: npm run db:generate`)
  process.exitCode = 1
}
