import { expect, it } from 'vitest'
import { featureCircles, wrongImports } from '../../../scripts/import-rules.ts'

it.each([
  ['src/http/app.ts', "import type { Context } from '../context.ts'", 'src/context.ts'],
  ['src/formats/table.ts', "import { orm } from '../db/statement.ts'", 'src/db/statement.ts'],
  ['src/formats/table.ts', "import { parseQuery } from '../query/query.ts'", 'src/query/query.ts'],
  ['src/formats/pictures/png.ts', "import { readFile } from 'node:fs/promises'", 'node:fs/promises'],
  ['src/db/page.ts', "import {\n  findRoom,\n} from '../services/room.ts'", 'src/services/room.ts'],
  ['src/auth/caller.ts', "export * from '../contracts/rules.ts'", 'src/contracts/rules.ts'],
  ['src/services/room.ts', "import '../console/paths.ts'", 'src/console/paths.ts'],
  ['src/services/room.ts', "import './items/items.ts'", 'src/services/items/items.ts'],
  ['src/routes/api.ts', "import { sql } from 'drizzle-orm'", 'drizzle-orm'],
  ['src/routes/api.ts', "import { HOME } from '../console/paths.ts'", 'src/console/paths.ts'],
  ['src/console/paths.ts', "import type { A } from '../routes/api.ts'", 'src/routes/api.ts'],
  ['src/contracts/rules.ts', "import { api } from '../routes/api.ts'", 'src/routes/api.ts'],
  ['src/console/page.tsx', "import { type Statement, orm } from '../db/statement.ts'", 'src/db/statement.ts'],
  ['cli/main.ts', "const room = await import('../src/services/room.ts')", 'src/services/room.ts'],
  ['src/shared/sizes.ts', "import { invalid } from '../problem.ts'", 'src/problem.ts'],
  ['src/unlisted/new.ts', "import { root } from '../site.ts'", 'src/site.ts'],
])('refuses in %s: %s', (file, source, target) => {
  expect(wrongImports(file, source)).toEqual([`${file} may not import ${target}`])
})

it.each([
  ['src/http/app.ts', "import { invalid } from '../problem.ts'"],
  ['src/contracts/lists.ts', "import type { Page } from '../db/page.ts'"],
  ['src/site.ts', "import { webConsole } from './console/console.ts'"],
  ['src/services/admin/sweep.ts', "import { purgeExpired } from '../items/purge.ts'"],
  ['src/services/items/items.ts', "import { requireRoom } from '../room.ts'"],
  ['cli/watch/plan.ts', "import { pair } from '../../src/shared/pairing.ts'"],
])('allows in %s: %s', (file, source) => {
  expect(wrongImports(file, source)).toEqual([])
})

it('refuses features that use each other, also through types, other files and a third feature', () => {
  const oneWay = {
    'src/services/admin/check/rows.ts': "import { relist } from '../../items/sharing.ts'",
    'src/services/items/items.ts': "import '../accounts/users.ts'\nimport './trash.ts'\nimport '../room.ts'",
  }
  expect(featureCircles(oneWay)).toEqual([])
  const back = { 'src/services/accounts/groups.ts': "import type { Swept } from '../admin/sweep.ts'" }
  expect(featureCircles({ ...oneWay, ...back })[0]).toMatch(/admin uses items uses accounts uses admin$/)
})
