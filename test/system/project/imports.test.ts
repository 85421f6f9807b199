import { expect, it } from 'vitest'
import { wrongImports } from '../../../scripts/import-rules.ts'

it.each([
  ['src/http/bodies/body.ts', "import type { Context } from '../context.ts'", 'src/context.ts'],
  ['src/formats/table.ts', "import { orm } from '../db/statement.ts'", 'src/db/statement.ts'],
  ['src/formats/pictures/png.ts', "import { readFile } from 'node:fs/promises'", 'node:fs/promises'],
  [
    'src/db/page.ts',
    "import {\n  findUser,\n} from '../services/users.ts'",
    'src/services/accounts/users.ts',
  ],
  ['src/auth/policy/policy.ts', "export * from '../routes/rules.ts'", 'src/contracts/rules.ts'],
  ['src/services/accounts/users.ts', "import '../console/paths.ts'", 'src/console/paths.ts'],
  ['src/routes/admin/health.ts', "import { sql } from 'drizzle-orm'", 'drizzle-orm'],
  ['src/routes/admin/health.ts', "import { HOME } from '../console/paths.ts'", 'src/console/paths.ts'],
  ['src/console/page.tsx', "import { type Statement, orm } from '../db/statement.ts'", 'src/db/statement.ts'],
  [
    'cli/main.ts',
    "const users = await import('../../../src/services/accounts/users.ts')",
    'src/services/accounts/users.ts',
  ],
  ['src/shared/sizes.ts', "import { invalid } from '../problem.ts'", 'src/problem.ts'],
  ['src/unlisted/new.ts', "import { root } from '../routes/root.ts'", 'src/routes/api.ts'],
])('refuses in %s: %s', (file, source, target) => {
  expect(wrongImports(file, source)).toEqual([`${file} may not import ${target}`])
})

it.each([
  ['src/http/bodies/body.ts', "import { invalid } from '../problem.ts'"],
  ['src/contracts/lists.ts', "import type { Page } from '../db/page.ts'"],
  ['src/routes/api.ts', "import { webConsole } from '../console/console.ts'"],
  ['cli/watch/plan.ts', "import { pair } from '../../src/shared/pairing.ts'"],
])('allows in %s: %s', (file, source) => {
  expect(wrongImports(file, source)).toEqual([])
})
