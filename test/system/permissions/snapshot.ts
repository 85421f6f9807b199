import type { Facility } from '../../support/facility.ts'

// Checking a password is counted and audited, whatever becomes of the request. Every commit leaves a marker.
const BOOKKEEPING = ['commits', 'password_attempts', 'familiar_networks']
const FILTERS = { audit: "where action <> 'sign_in'" }

/** The rows of each table, as SQL values. */
export type Snapshot = Record<string, string | null>

/** Reads and rewinds the whole database, each in one query, so that a row need not clean up after itself. */
export async function snapshots(facility: Facility) {
  const tables = (await facility.sql('pragma table_list'))
    .filter(({ type, name }) => type === 'table' && !/^(sqlite|_cf|d1)_/i.test(name))
    .map(({ name }) => name)
    .filter((name) => !BOOKKEEPING.includes(name))

  const dumps = []
  for (const table of tables) {
    const columns = await facility.sql(`pragma table_info("${table}")`)
    const values = columns.map(({ name }) => `quote("${name}")`).join(` || ',' || `)
    const source = `"${table}" ${FILTERS[table] ?? ''}`
    dumps.push(`(select group_concat('(' || ${values} || ')', ',' || char(10)) from ${source}) as "${table}"`)
  }

  return {
    take: async (): Promise<Snapshot> => (await facility.sql(`select ${dumps.join(', ')}`))[0],
    async restore(snapshot: Snapshot, ...first: string[]): Promise<void> {
      const emptying = tables.map((table) => `delete from "${table}"`)
      const filling = tables.flatMap((table) =>
        snapshot[table] ? `insert into "${table}" values ${snapshot[table]}` : [],
      )
      await facility.sql(['pragma defer_foreign_keys = on', ...first, ...emptying, ...filling].join(';\n'))
    },
  }
}
