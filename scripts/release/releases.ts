// Reads the frozen releases that freeze.ts has saved, and the current migrations.

import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

const ROOT = join(import.meta.dirname, '../..')
export const RELEASES = join(ROOT, 'test/system/upgrade/releases')

/** A GET, and what the release answered. */
export interface Reading {
  readonly token: string
  readonly path: string
  readonly body: unknown
}

/** The `release.json` beside a release's `database.sql` and `openapi.json`. */
export interface Release {
  readonly frozenAt: number
  readonly vars: Record<string, string>
  /** The SHA-256 of each migration, by file name. */
  readonly migrations: Record<string, string>
  readonly objects: Record<string, string>
  readonly readings: readonly Reading[]
}

export const releasedVersions = (): string[] => readdirSync(RELEASES).filter((name) => /^\d/.test(name))

/**
 * Throws if the version's folder is committed, even if it has since been deleted from the working tree. A version
 * may be frozen again until its folder is committed.
 */
export function requireUnreleased(version: string, releases = RELEASES): void {
  let isCommitted: boolean
  try {
    isCommitted =
      execFileSync('git', ['ls-tree', 'HEAD', version], { cwd: releases, stdio: 'pipe' }).length > 0
  } catch {
    // Without git we cannot tell what is committed, so we treat any existing folder as released.
    isCommitted = existsSync(join(releases, version))
  }
  if (isCommitted) throw new Error(`Version ${version} is frozen already. Set a new version in package.json.`)
}

export const releasedFile = (version: string, name: string): string =>
  readFileSync(join(RELEASES, version, name), 'utf8')

export const readRelease = (version: string): Release => JSON.parse(releasedFile(version, 'release.json'))

/** The SQL of each migration, by file name. */
export function readMigrations(): Map<string, string> {
  const names = readdirSync(join(ROOT, 'migrations')).filter((name) => name.endsWith('.sql'))
  return new Map(names.sort().map((name) => [name, readFileSync(join(ROOT, 'migrations', name), 'utf8')]))
}

export const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex')
