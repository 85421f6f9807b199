import { hashOf } from './releases.ts'

const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/\bcreate (temp\w* )?trigger\b/, 'has a trigger, which D1 may fail to apply remotely'],
  [/\bcreate virtual table\b/, 'has a virtual table, with which D1 cannot export the database'],
  [/\bdrop table\b/, 'drops or rebuilds a table, which can lose rows; add a table or a column instead'],
  [/\balter table \S+ drop\b/, 'drops a column, and its values with it'],
  [/\bdelete from\b|\breplace into\b|\bupdate or replace\b/, 'deletes or replaces rows'],
  [/\bon delete (cascade|set)\b/, 'has a foreign key that changes other rows on a delete'],
]

/** The one statement that a migration may have in spite of those rules, as `keywordsOf` gives its start. */
const ALLOWED: Readonly<Record<string, string>> = {
  // These rows give access that the manual says has ended.
  '0003_revived_shares.sql': 'delete from shares where',
}

const COMMENT_OR_QUOTED = /--.*|\/\*[\s\S]*?\*\/|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]/g

/** Only the keywords count, not what a comment, a string or a quoted name says. */
const keywordsOf = (sql: string): string =>
  sql
    .replace(COMMENT_OR_QUOTED, (found) => (/^[-/]/.test(found) ? ' ' : ' name '))
    .replace(/\s+/g, ' ')
    .replace(/ ?\. ?/g, '.')
    .toLowerCase()

/** Why these migrations are unsafe for a facility that has applied the `released` ones, given by their hashes. */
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
