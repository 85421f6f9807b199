import { execFileSync, spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { requireUnreleased } from '../../../scripts/release/releases.ts'
import { scratchFolder } from '../../support/deployment.ts'

const ROOT = join(import.meta.dirname, '../../..')

/** A project in which 1.0.0 is frozen and committed, and 1.1.0 only frozen. */
function project() {
  const root = scratchFolder()
  const releases = join(root, 'test/system/upgrade/releases')
  for (const version of ['1.0.0', '1.1.0']) {
    mkdirSync(join(releases, version), { recursive: true })
    writeFileSync(join(releases, version, 'database.sql'), 'as frozen')
  }
  const env = { PATH: process.env.PATH }
  const git = (...args) => execFileSync('git', args, { cwd: root, env, stdio: 'pipe' })
  git('init')
  git('add', 'test/system/upgrade/releases/1.0.0')
  git('-c', 'user.name=Ada', '-c', 'user.email=ada@example.org', 'commit', '-m', 'Freeze 1.0.0')
  return { root, releases }
}

it('refuses to freeze a committed version again, and leaves its files alone', () => {
  const { root, releases } = project()
  cpSync(join(ROOT, 'scripts'), join(root, 'scripts'), { recursive: true })
  for (const name of ['cli', 'src', 'migrations', 'node_modules'])
    symlinkSync(join(ROOT, name), join(root, name))
  writeFileSync(join(root, 'package.json'), JSON.stringify({ type: 'module', version: '1.0.0' }))
  const { status, stderr } = spawnSync(process.execPath, ['scripts/release/freeze.ts'], {
    cwd: root,
    encoding: 'utf8',
  })
  expect([status, stderr]).toEqual([1, expect.stringContaining('Version 1.0.0 is frozen already.')])
  expect(readFileSync(join(releases, '1.0.0/database.sql'), 'utf8')).toBe('as frozen')
})

it.each([
  ['a new version', '1.0', [], false],
  ['a version that is not committed yet', '1.1.0', [], false],
  ['a committed version whose folder was deleted', '1.0.0', ['test/system/upgrade/releases/1.0.0'], true],
  ['a frozen version outside a repository', '1.1.0', ['.git'], true],
])('knows whether it may freeze %s', (_case, version, deleted, isRefused) => {
  const { root, releases } = project()
  for (const path of deleted) rmSync(join(root, path), { recursive: true })
  const check = expect(() => requireUnreleased(version, releases))
  if (isRefused) check.toThrow('is frozen already')
  else check.not.toThrow()
})
