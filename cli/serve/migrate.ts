import type { Miniflare } from 'miniflare'
import { CommandError, messageOf } from '../errors.ts'

export type Database = Awaited<ReturnType<Miniflare['getD1Database']>>

export interface Migration {
  name: string
  statements: string[]
}

// Wrangler's own table, so that `wrangler d1 migrations` agrees about what has been applied.
const CREATE_LEDGER = `CREATE TABLE IF NOT EXISTS d1_migrations (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT UNIQUE,
  applied_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL
)`

/** Applies the new migrations. Each commits together with its row in `d1_migrations`, or not at all. */
export async function migrate(db: Database, migrations: Migration[]): Promise<void> {
  await db.prepare(CREATE_LEDGER).run()
  const applied = (await db.prepare('SELECT name FROM d1_migrations').raw<[string]>()).flat()
  for (const { name, statements } of migrations) {
    if (applied.includes(name)) continue
    const markApplied = db.prepare('INSERT INTO d1_migrations (name) VALUES (?)').bind(name)
    try {
      await db.batch([...statements.map((sql) => db.prepare(sql)), markApplied])
    } catch (error) {
      throw new CommandError(`The migration ${name} failed and was rolled back: ${messageOf(error)}`)
    }
  }
}
