import { usageError } from './errors.ts'

type Patch = Record<string, unknown>

/** Turns `sample.name=silicon` and the like into a JSON merge patch. `removed` names what to take out. */
export function mergePatch(assignments: string[], removed: string[] = []): Patch {
  if (assignments.length + removed.length === 0) throw usageError('Give a KEY=VALUE, or --remove KEY.')
  const patch: Patch = Object.create(null)
  for (const assignment of assignments) {
    const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(assignment) ?? []
    if (!key) throw usageError(`"${assignment}" is not of the form KEY=VALUE.`)
    assign(patch, key, typed(value))
  }
  for (const key of removed) assign(patch, key, null)
  return patch
}

function assign(patch: Patch, key: string, value: unknown): void {
  const names = key.split('.')
  let parent = patch
  for (const [depth, name] of names.entries()) {
    const isLast = depth === names.length - 1
    if (name in parent && (isLast || !isBranch(parent[name]))) throw usageError(`${key} is given twice.`)
    if (isLast) parent[name] = value
    else parent[name] ??= Object.create(null)
    parent = parent[name] as Patch
  }
}

const isBranch = (value: unknown): boolean => typeof value === 'object' && value !== null

/** Text becomes a number only if it would print back as typed, so that 007 and 1.10 stay text. */
function typed(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true'
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text
}
