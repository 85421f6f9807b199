// What is special about the text that one vendor puts into an image, and how its tree is tidied.

import { MAX_DEPTH } from '../../../fields/index-limits.ts'
import { isPersonal } from '../../../fields/personal.ts'
import type { Group, Member, Parsed, Tree } from '../../../fields/tree.ts'
import { unitsByName } from '../../../settings/tables.ts'
import { isoDay } from '../../../settings/times.ts'
import type { ImageFindings } from '../image-findings.ts'

/** The first value whose path ends with these names, which are joined by dots. It is empty if there is none. */
export type Lookup = (path: string) => string

export interface TextKind {
  /** The group for its settings. XML needs none, since its root is one. */
  readonly group?: string
  /** For text that does not name the maker of the instrument, although only one writes it. */
  readonly manufacturer?: string
  /** Matches near the start of the text. */
  readonly mark: RegExp
  /** For text that the general readers would misread. */
  readonly parse?: (text: string) => Parsed
  /** For each unit, the keys whose bare numbers are in it, with spaces between. A key may start with its parent. */
  readonly units?: Readonly<Record<string, string>>
  readonly derive?: (image: ImageFindings, value: Lookup, text: string) => void
}

const LABELS = /^(?:name|key|label|id|k)$/i
const VALUES = /^value$/i
const UNITS = /^units?$/i
const MAX_NAMED_MEMBERS = 4

/** Gives bare numbers their units, and makes `<prop id="Gain" value="2"/>` a key of its own. */
export function tidied(root: Tree, { units = {} }: Partial<TextKind>, dateTime: string): [Tree, Lookup] {
  const unitOf = unitsByName(units)
  const firstValues = new Map<string, string>()
  // YAML's aliases share their parts, which are tidied only once.
  const done = new Map<Tree, Tree>()

  function visit(tree: Tree, path: string, parent: string, depth: number): Tree {
    if (tree === null || depth > MAX_DEPTH) return null
    if (typeof tree === 'string') {
      if (!firstValues.has(path)) firstValues.set(path, tree)
      return withIsoDay(tree, dateTime)
    }
    const copy =
      done.get(tree) ??
      (Array.isArray(tree)
        ? tree.map((element) => visit(element, path, parent, depth + 1))
        : visitGroup(depth > 0 ? (asNamedEntry(tree) ?? tree) : tree, path, parent, depth))
    done.set(tree, copy)
    return copy
  }

  function visitGroup(group: Group, path: string, parent: string, depth: number): Group {
    const names = new Set(group.members.map(({ name }) => name))
    const members = group.members.map(({ name, tree, unit }): Member => {
      const isBare = !names.has(`${name}Unit`)
      const usual = isBare ? (unitOf.get(`${parent}.${name}`) ?? unitOf.get(name)) : undefined
      const inner = `${path.slice(-200)}.${name.slice(0, 200)}`
      return { name, tree: visit(tree, inner, name, depth + 1), unit: unit ?? usual }
    })
    const text = visit(group.text ?? null, path, parent, depth)
    return { members, text: typeof text === 'string' ? text : undefined }
  }

  const lookup: Lookup = (end) => {
    for (const [path, first] of firstValues) if (path.endsWith(`.${end}`)) return first.trim()
    return ''
  }
  return [visit(root, '', '', 0), lookup]
}

function asNamedEntry({ members, text }: Group): Group | undefined {
  if (members.length > MAX_NAMED_MEMBERS) return undefined
  const [label, value, unit] = [LABELS, VALUES, UNITS].map((pattern) => {
    const tree = members.find(({ name }) => pattern.test(name))?.tree
    return typeof tree === 'string' ? tree : undefined
  })
  const isBare = members.every(
    ({ name }) => name === 'type' || [LABELS, VALUES, UNITS].some((is) => is.test(name)),
  )
  const tree = text ?? value
  if (label && isPersonal(label)) return { members: [] }
  return label && tree !== undefined && isBare
    ? { members: [{ name: label, tree, unit: unit || undefined }] }
    : undefined
}

/** `09/02/2022` could be in February or September, unless the image's own date is one of the two. */
function withIsoDay(text: string, dateTime: string): string {
  const [written = '', first, second, year] = /^(\d\d?)[/.](\d\d?)[/.](\d{4})\b/.exec(text) ?? []
  if (!written) return text
  const own = dateTime.slice(0, 10).replace(/\D/g, '-')
  const days = [isoDay(year, first, second), isoDay(year, second, first)]
  return days.includes(own) ? own + text.slice(written.length) : text
}

/** Lines of `key=value` under `[sections]`. A value runs to the end of its line, whatever is in it. */
export function parseIni(text: string): Parsed {
  const root: Member[] = []
  let members = root
  for (const line of text.split(/[\r\n]+/)) {
    const at = line.indexOf('=')
    if (at > 0) members.push({ name: line.slice(0, at).trim(), tree: line.slice(at + 1).trim() })
    else if (line.startsWith('[')) {
      members = []
      root.push({ name: line.trim().slice(1, -1), tree: { members } })
    }
  }
  return { tree: { members: root } }
}
