// The rules that keep a migration safe to apply to a facility in use. scripts/check-migrations.ts runs them.

import { hashOf } from './releases.ts'

const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/\bcreate (temp\w* )?trigger\b/, 'has a trigger, which D1 may fail to apply remotely'],
  [/\bcreate virtual table\b/, 'has a virtual table, with which D1 cannot export the database'],
  [/\bdrop table\b/, 'drops or rebuilds a table, which can lose rows; add a table or a column instead'],
  [/\balter table \S+ drop\b/, 'drops a column, and its values with it'],
  [/\bdelete from\b|\breplace into\b|\bupdate or replace\b/, 'deletes or replaces rows'],
  [/\bon delete (cascade|set)\b/, 'has a foreign key that changes other rows on a delete'],
]

/**
 * Exceptions to the rules above. Each names a migration, and the start of the one statement that it may contain, in
 * the form that `keywordsOf` returns.
 */
const ALLOWED: Readonly<Record<string, string>> = {
  // This deletes shares that should have ended when their user or group was deleted.
  '0003_revived_shares.sql': 'delete from shares where',
}

const COMMENT_OR_QUOTED = /--.*|\/\*[\s\S]*?\*\/|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]/g

/** Puts SQL in lower case without its comments, strings and quoted names, so that the rules see only keywords. */
const keywordsOf = (sql: string): string =>
  sql
    .replace(COMMENT_OR_QUOTED, (found) => (/^[-/]/.test(found) ? ' ' : ' name '))
    .replace(/\s+/g, ' ')
    .replace(/ ?\. ?/g, '.')
    .toLowerCase()

/**
 * Lists what makes these migrations unsafe for an existing facility. `released` has the hash of each migration that
 * has been released, by name.
 */
export function migrationFaults(
  migrations: ReadonlyMap<string, string>,
  released: Readonly<Record<string, string>>,
): string[] {
  const unsafe = [...migrations].flatMap(([name, sql]) => {
    const keywords = keywordsOf(sql).replace(ALLOWED[name] ?? '', '')
    return REFUSED.filter(([pattern]) => pattern.test(keywords)).map(([, why]) => `${name} ${why}.`)
  })
  const edited = Object.entries(released)
    .filter(([name, hash]) => hashOf(migrations.get(name) ?? '') !== hash)
    .map(([name]) => `${name} is released, but was edited or removed. Put it back, and add a migration.`)
  return [...unsafe, ...edited]
}
