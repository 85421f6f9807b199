import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { ROOT } from '../../cli/serve/wrangler.ts'

it('an operation without `allow` does not compile, nor do the other mistakes in declarations.ts', () => {
  const tsc = [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', import.meta.dirname]
  expect(spawnSync(process.execPath, tsc, { encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' })
})
