import {
  EVENT_ID,
  type Event,
  getScalarValue,
  parseEvents,
  SCALAR_STYLE,
  type ScalarEvent,
  YAMLException,
} from 'js-yaml'
import { type Group, isGroup, Malformed, type Member, type Parsed, type Tree } from '../fields/tree.ts'
import { withConventions } from './conventions.ts'

// The parser recurses, so it has to stop well before the stack does.
const MAX_NESTING = 500
// A merge copies members, so a chain of merges grows with the square of its length.
const MAX_MERGED_MEMBERS = 100_000
const NULL = /^(?:~|null|Null|NULL)$/

interface Collection {
  readonly event: Event
  readonly children: Tree[]
}

/** An alias shares its anchor's tree, so nothing grows here. Tags are ignored, and repeated keys are kept. */
export function parseYaml(text: string): Parsed {
  const documents: Tree[] = []
  const open: Collection[] = []
  const anchors = new Map<string, Tree>()
  const merges = { allowance: MAX_MERGED_MEMBERS }
  const anchor = (event: Event, tree: Tree): void => {
    if ('anchorStart' in event && event.anchorStart >= 0) {
      anchors.set(text.slice(event.anchorStart, event.anchorEnd), tree)
    }
  }
  const add = (tree: Tree): number => (open.at(-1)?.children ?? documents).push(tree)

  // Each event is released once used. A dense megabyte has nearly a million, which take more memory than the
  // tree.
  const events = eventsOf(text).reverse()
  for (let event = events.pop(); event; event = events.pop()) {
    if (event.type === EVENT_ID.SCALAR) {
      const isKey =
        open.at(-1)?.event.type === EVENT_ID.MAPPING && (open.at(-1)?.children.length ?? 0) % 2 === 0
      const tree = isKey ? getScalarValue(text, event) : scalarOf(text, event)
      anchor(event, tree)
      add(tree)
    } else if (event.type === EVENT_ID.ALIAS) {
      const tree = anchors.get(text.slice(event.anchorStart, event.anchorEnd))
      if (tree === undefined) throw new Malformed('this alias has no anchor', event.anchorStart - 1)
      add(tree)
    } else if (event.type === EVENT_ID.POP) {
      const { event: start, children } = open.pop() as Collection
      const tree = start.type === EVENT_ID.MAPPING ? groupOf(children, merges) : children
      anchor(start, tree)
      add(start.type === EVENT_ID.DOCUMENT ? (children[0] ?? null) : tree)
    } else {
      // Until the collection ends, an alias of it would be a cycle.
      anchor(event, null)
      open.push({ event, children: [] })
    }
  }
  const prose = text.split('\n').filter((line) => line.trimStart().startsWith('#'))
  const warnings = merges.allowance < 0 ? ['There are too many merges (<<), so some were not applied.'] : []
  return withConventions({ tree: documents, prose, warnings }, text)
}

function eventsOf(text: string): Event[] {
  try {
    return parseEvents(text, { maxDepth: MAX_NESTING })
  } catch (error) {
    if (error instanceof YAMLException) throw new Malformed(error.reason, error.mark?.position ?? 0)
    throw error
  }
}

function scalarOf(text: string, event: ScalarEvent): string | null {
  const value = getScalarValue(text, event)
  return event.style === SCALAR_STYLE.PLAIN && NULL.test(value) ? null : value
}

/** `children` are keys and values in turn. */
function groupOf(children: readonly Tree[], merges: { allowance: number }): Group {
  const members: Member[] = []
  const sources: Tree[] = []
  for (let at = 0; at < children.length; at += 2) {
    const [key, tree = null] = [children[at], children[at + 1]]
    if (key === '<<') sources.push(tree)
    else members.push({ name: typeof key === 'string' ? key : '?', tree })
  }
  if (sources.length === 0) return { members }

  const taken = new Set(members.map(({ name }) => name))
  for (const source of sources) {
    for (const group of Array.isArray(source) ? source : [source]) {
      const offered = isGroup(group) ? group.members : []
      merges.allowance -= offered.length + 1
      if (merges.allowance < 0) return { members }
      for (const member of offered) if (!taken.has(member.name)) members.push(member)
      for (const { name } of offered) taken.add(name)
    }
  }
  return { members }
}

/**
 * Much `key: value` text happens to be valid YAML, and would lose something if it were read so: the number in
 * `Sample: batch #3`, keys in comment lines, or indented `key = value` lines, which YAML folds into one
 * value.
 */
export function isMeantAsYaml(text: string, tree: Tree): boolean {
  const groups = [tree].flat(2).filter(isGroup)
  if (groups.length === 0) return false
  if (/^(?:%YAML|---(?:\s|$))/.test(text.trimStart())) return true
  const members = groups.flatMap((group) => group.members)
  if (members.some(({ name }) => /^[$\\]|[=\t,;]/.test(name))) return false
  if (/: +[|>][-+\d]*$/m.test(text)) return true
  if (members.some(({ tree }) => typeof tree === 'object' && tree !== null)) return true
  return !/^[ \t]|^#[^\n:=]*[:=\t]|\S +#\S|: +[!&]|\t/m.test(text)
}
