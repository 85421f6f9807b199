// The small tables in which formats keep their codes and units.

/** Looks a file's word up in a table, whatever the word is. */
export const lookUp = <T>(
  table: Readonly<Record<string, T>>,
  word: string | number | undefined,
): T | undefined => (word !== undefined && Object.hasOwn(table, word) ? table[word] : undefined)

/** Turns `{ m: 'Width Height' }` into the unit of each name. */
export const unitsByName = (names: Readonly<Record<string, string>>): ReadonlyMap<string, string> =>
  new Map(
    Object.entries(names).flatMap(([unit, list]) => list.split(' ').map((name) => [name, unit] as const)),
  )
