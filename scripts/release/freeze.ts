// Saves a synthetic facility and the OpenAPI document of this version. The upgrade tests use them to check that
// later versions still work with this version's data and clients.

import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Database } from '../../cli/serve/migrate.ts'
import manifest from '../../package.json' with { type: 'json' }
import { throwawayFacility } from '../throwaway.ts'
import { populate, VARS } from './populate.ts'
import { hashOf, RELEASES, type Release, readMigrations, requireUnreleased } from './releases.ts'

/** Dumps the rows as SQL, one INSERT a line. It leaves out the tables, which the release's migrations create. */
async function dump(db: Database): Promise<string> {
  const column = async (query: string): Promise<string[]> => (await db.prepare(query).raw<[string]>()).flat()
  const tables = await column(`select name from sqlite_master where type = 'table' order by name`)
  const lines = ['PRAGMA defer_foreign_keys = on;']
  for (const table of tables.filter((name) => !/^(_cf|sqlite|d1)_/.test(name))) {
    const names = (await column(`select name from pragma_table_info('${table}')`)).map((name) => `"${name}"`)
    const values = names.map((name) => `quote(${name})`).join(` || ', ' || `)
    const rows = await column(`select ${values} from "${table}"`)
    if (rows.length === 0) throw new Error(`Nothing fills the table ${table}. Add a call to populate.ts.`)
    for (const row of rows) {
      lines.push(
        `INSERT INTO "${table}" (${names.join(', ')}) VALUES (${row.replaceAll('\n', `' || char(10) || '`)});`,
      )
    }
  }
  return `${lines.join('\n')}\n`
}

requireUnreleased(manifest.version)

await using facility = await throwawayFacility(0, undefined, VARS)
const { url, runtime } = facility.server
const readings = await populate(url)
const bucket = await runtime.miniflare.getR2Bucket('BUCKET')
const objects: Release['objects'] = {}
for (const { key } of (await bucket.list()).objects)
  objects[key] = (await (await bucket.get(key))?.text()) ?? ''
const migrations = Object.fromEntries([...readMigrations()].map(([name, sql]) => [name, hashOf(sql)]))
const release: Release = { frozenAt: Date.now(), vars: VARS, migrations, objects, readings }

const asText = (value: unknown): string => `${JSON.stringify(value, null, 1)}\n`
const files = {
  'database.sql': await dump(await runtime.miniflare.getD1Database('DB')),
  'release.json': asText(release),
  'openapi.json': asText(await (await fetch(`${url}/openapi.json`)).json()),
}
const folder = join(RELEASES, manifest.version)
mkdirSync(folder, { recursive: true })
for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text)
console.log(`Froze ${manifest.version} in ${folder}. Commit it.`)
