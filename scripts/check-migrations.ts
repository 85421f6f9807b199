// Fails if a migration is unsafe, or the schema has changed since the last. It generates into a copy of migrations/.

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

// drizzle-kit also exits with 0 and writes nothing when it fails, so only its own word is proof.
if (stdout.includes('No schema changes')) {
  console.log('The migrations match the schema.')
} else {
  console.error(`${stdout}${stderr}\nThe migrations do not match the schema. Run: npm run db:generate`)
  process.exitCode = 1
}
